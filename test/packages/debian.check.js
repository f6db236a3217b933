// The .deb and the playbook, in a new Debian with no Node. The tests follow one installation through its life.
import assert from 'node:assert/strict';
import { copyFileSync, existsSync } from 'node:fs';
import { afterTest } from '../support/cleanup.js';
import { bash, fails, run, succeeds, succeedsQuietly } from '../support/run.js';
import { as, idsOf, privileged, SANDBOX, scratchDirectory } from '../support/sandbox.js';
import { freePort, sshCommand, startSshd } from '../support/sshd.js';
import { Reader, SHELLS, Terminal } from '../support/terminal.js';
import { released } from './release.js';

const ROOT = `${SANDBOX}/debian`;
const inside = (user, argv) => ['chroot', ROOT, ...as(user, argv)];
const asRoot = (script) =>
  succeeds(run(inside('root', ['sh', '-ec', script]), { env: { TMPDIR: '/tmp', HOME: '/root' } }));
const traces = () =>
  asRoot(
    "find / -xdev -name '*onpts*' -not -path '/tmp/*'; grep -rl onpts /etc/sudoers.d /etc/group /etc/gshadow || true",
  );

async function assertMayType(user) {
  const shell = await Terminal.running(inside(user, SHELLS.bash), { owner: user });
  await shell.shows(/[>$] /);
  await succeedsQuietly(run(inside(user, ['onpts', shell.number, 'whoami'])));
  await shell.shows(new RegExp(`[\r\n]${user}\r`));
}

async function assertRefused(user, owner, message) {
  const reader = await Reader.start({ user: owner });
  await fails(run(inside(user, ['onpts', reader.number, 'whoami'])), 1, message);
  await reader.assertReceived('');
}

privileged('in a clean Debian', ['debootstrap', 'ansible-playbook', 'sshd'], function () {
  this.timeout(1_800_000);

  before(async () => {
    const packages = '--include=sudo,python3,python3-apt,openssh-server,xz-utils';
    await succeeds(run(['debootstrap', '--variant=minbase', packages, 'bookworm', ROOT], { env: process.env }));
    await succeeds(
      bash(`mount -t proc proc ${ROOT}/proc && mount --rbind /dev ${ROOT}/dev && cp /etc/hosts ${ROOT}/etc`),
    );
    for (const user of ['alice', 'bob', 'carol']) {
      const { uid, gid } = idsOf(user);
      await asRoot(`groupadd -g ${gid} ${user}; useradd -u ${uid} -g ${gid} -p '*' ${user}`);
    }
    await asRoot('! command -v node');
    copyFileSync(released('.deb'), `${ROOT}/tmp/package.deb`);
  });

  it("lets a member of the group type into her own terminal, not root's, and grants nobody else", async () => {
    await asRoot('dpkg -i /tmp/package.deb; usermod -aG onpts alice; visudo -c');
    await assertMayType('alice');
    await assertRefused('alice', 'root', /^Permission denied/);
    await assertRefused('bob', 'bob', /has not been granted/);
  });

  it('shares its helper with setup, which changes no file of the package', async () => {
    await asRoot('onpts setup --user bob; test -z "$(dpkg --verify onpts)"');
    assert.ok(!existsSync(`${ROOT}/opt/onpts`));
    await assertMayType('bob');
  });

  it('keeps both grants through an upgrade', async () => {
    const repack =
      "dpkg-deb -R package.deb next; sed -i 's/^Version: .*/&.1/' next/DEBIAN/control; dpkg-deb -Znone -b next next.deb";
    assert.match(await asRoot(`cd /tmp; ${repack}; dpkg -i next.deb; rm -r next next.deb`), /Unpacking onpts .* over /);
    await assertMayType('alice');
    await assertMayType('bob');
  });

  it('leaves no file, group or sudo rule after a purge', async () => {
    assert.notEqual(await traces(), '');
    await asRoot('dpkg --purge onpts; visudo -c');
    assert.equal(await traces(), '');
  });

  it('is installed by the playbook, whose second run changes nothing', async () => {
    await sshCommand();
    await succeeds(bash(`mkdir -p ${ROOT}${SANDBOX} ${ROOT}/run/sshd && cp -a ${SANDBOX}/ssh ${ROOT}${SANDBOX}`));
    const port = await freePort();
    const sshd = await startSshd(port, ['chroot', ROOT]);
    afterTest(() => sshd.kill());

    const variables = JSON.stringify({
      onpts_users: ['carol'],
      ansible_port: port,
      ansible_ssh_transfer_method: 'piped',
    });
    const env = { ANSIBLE_SSH_ARGS: `-F ${SANDBOX}/ssh/ssh_config`, HOME: scratchDirectory() };
    // Ansible refuses the non-blocking streams that Node gives a child.
    const play = () =>
      succeeds(
        run(
          [
            'bash',
            '-o',
            'pipefail',
            '-c',
            'ansible-playbook "$@" 2>&1 | cat',
            'bash',
            '-i',
            'debian,',
            '-e',
            variables,
            released('.yml'),
          ],
          { env },
        ),
      );
    assert.match(await play(), /changed=[1-9].*failed=0/);
    await assertMayType('carol');
    assert.match(await play(), /changed=0 .*failed=0/);
  });
});
