// The .deb and the playbook, in a new Debian with no Node. The tests follow one installation through its life.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { afterTest } from '../support/cleanup.js';
import { bash, run, succeeds } from '../support/run.js';
import { privileged, SANDBOX, scratchDirectory } from '../support/sandbox.js';
import { freePort, sshCommand, startSshd } from '../support/sshd.js';
import { Chroot } from './chroot.js';
import { debianRoot } from './debian-root.js';
import { released } from './release.js';

privileged('in a clean Debian 12', ['debootstrap', 'ansible-playbook', 'sshd'], function () {
  this.timeout(1_800_000);
  let system;

  before(async () => {
    system = await Chroot.over(
      debianRoot('bookworm', ['sudo', 'python3', 'python3-apt', 'openssh-server', 'xz-utils']),
    );
    await system.asRoot(`! command -v node && mv ${system.bring(released('.deb'))} /tmp/package.deb`);
  });

  it("lets a member of the group type into her own terminal, not root's, and grants nobody else", async () => {
    await system.asRoot('dpkg -i /tmp/package.deb; usermod -aG onpts alice; visudo -c');
    await system.assertMayType('alice');
    await system.assertRefused('alice', 'root', /^Permission denied/);
    await system.assertRefused('bob', 'bob', /has not been granted/);
  });

  it('shares its helper with setup, which changes no file of the package', async () => {
    await system.asRoot('onpts setup --user bob; test -z "$(dpkg --verify onpts)"');
    assert.ok(!existsSync(`${system.root}/opt/onpts`));
    await system.assertMayType('bob');
  });

  it('keeps both grants through an upgrade', async () => {
    const repack =
      "dpkg-deb -R package.deb next; sed -i 's/^Version: .*/&.1/' next/DEBIAN/control; dpkg-deb -Znone -b next next.deb";
    assert.match(
      await system.asRoot(`cd /tmp; ${repack}; dpkg -i next.deb; rm -r next next.deb`),
      /Unpacking onpts .* over /,
    );
    await system.assertMayType('alice');
    await system.assertMayType('bob');
  });

  it('keeps them while it is removed, and sudo does not mind', async () => {
    await system.asRoot('dpkg --remove onpts');
    await system.assertNoSudoComplains('sudo');
    await system.asRoot('dpkg -i /tmp/package.deb');
    await system.assertMayType('bob');
  });

  it('leaves no file, group or sudo rule after a purge', async () => {
    assert.notEqual(await system.traces(), '');
    await system.asRoot('dpkg --purge onpts; visudo -c');
    assert.equal(await system.traces(), '');
  });

  it('is installed by the playbook, whose second run changes nothing', async () => {
    await sshCommand();
    await succeeds(
      bash(
        `mkdir -p ${system.root}${SANDBOX} ${system.root}/run/sshd && cp -a ${SANDBOX}/ssh ${system.root}${SANDBOX}`,
      ),
    );
    const port = await freePort();
    const sshd = await startSshd(port, ['chroot', system.root]);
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
    await system.assertMayType('carol');
    assert.match(await play(), /changed=0 .*failed=0/);
  });
});
