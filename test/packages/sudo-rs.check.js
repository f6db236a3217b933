// Debian 13, where the original sudo and sudo-rs are both installed. DEBIAN_SUITE=sid tries the newest of each.
import assert from 'node:assert/strict';
import { formerCommand } from '../support/former-release.js';
import { fails, succeeds } from '../support/run.js';
import { privileged } from '../support/sandbox.js';
import { Chroot } from './chroot.js';
import { debianWithBothSudos } from './debian-root.js';
import { released } from './release.js';

privileged('with sudo-rs', ['debootstrap'], function () {
  this.timeout(1_800_000);
  let system;
  beforeEach(async () => {
    system = await Chroot.forThisTest(debianWithBothSudos());
  });

  const INSTALLERS = {
    setup: async () => {
      await system.installWithNpm();
      return system.asRoot('onpts setup --user alice');
    },
    '.deb': () => system.asRoot(`dpkg -i ${system.bring(released('.deb'))}; usermod -aG onpts alice`),
    '.rpm': () => system.asRoot(`rpm -i --nodeps ${system.bring(released('.rpm'))}; usermod -aG onpts alice`),
  };

  async function assertWorks() {
    await system.assertMayType('alice');
    await system.assertRefused('alice', 'root', /^Permission denied for pts/);
    await system.assertRefused('bob', 'bob', /has not been granted/);
    assert.match(await system.asRoot('onpts doctor'), /ok +grants .*sudo runs the helper for alice/);
  }

  for (const [installer, install] of Object.entries(INSTALLERS)) {
    it(`as the default: ${installer}, a send and two refusals`, async () => {
      await system.makeSudoRsTheDefault();
      assert.doesNotMatch(await install(), /Warning|^onpts:/m);
      await system.assertNoSudoComplains('sudo', 'sudo.ws');
      await assertWorks();
    });
  }

  it('installed and made the default after set-up, a grant needs no mending', async () => {
    await system.asRoot('mv /usr/lib/cargo /usr/lib/hidden');
    await INSTALLERS.setup();
    await system.asRoot('mv /usr/lib/hidden /usr/lib/cargo');
    await system.makeSudoRsTheDefault();
    await system.assertNoSudoComplains('sudo', 'sudo.ws');
    await assertWorks();
  });

  it('beside the original, that one still keeps the text out of its log', async () => {
    await INSTALLERS.setup();
    await system.asRoot("echo 'Defaults log_input, !compress_io, requiretty' >>/etc/sudoers");
    await system.assertMayType('alice');
    await system.asRoot('test ! -e /var/log/sudo-io');
  });

  it('as the only sudo, under its own name', async () => {
    await system.asRoot('rm /usr/bin/sudo /usr/sbin/visudo');
    await INSTALLERS.setup();
    await system.assertNoSudoComplains('sudo-rs');
    await assertWorks();
    await system.assertRefused('bob', 'bob', /grants it with: sudo-rs /);
  });

  it('an unusual name is granted, and not the shorter one that it begins with', async () => {
    await system.makeSudoRsTheDefault();
    await system.installWithNpm();
    await system.asRoot(String.raw`id=4000; for name in bob@corp.example 'CORP\jd' bobé; do id=$((id + 1))
        printf '%s:x:%s:100::/:/bin/sh\n' "$name" $id >>/etc/passwd; printf '%s:*:19000::::::\n' "$name" >>/etc/shadow
      done; echo 'bob users:x:4000:alice' >>/etc/group`);
    assert.match(
      await system.asRoot(
        String.raw`onpts setup --user bob@corp.example --user 'CORP\jd' --user bobé --group 'bob users'`,
      ),
      /Proved: sudo runs the helper for bob@corp.example, CORP\\jd, bobé, alice\.\n$/,
    );
    await system.assertRefused('bob', 'bob', /has not been granted/);
  });

  it("a site's drop-in loses, and a later rule and a sandbox are named", async () => {
    await system.makeSudoRsTheDefault();
    await system.asRoot("echo 'alice ALL=(ALL) ALL' >/etc/sudoers.d/wheel");
    await INSTALLERS.setup();
    await system.assertMayType('alice');
    const sandboxed = await system.run(['setpriv', '--no-new-privs', 'onpts', 'doctor'], 'alice');
    assert.match(sandboxed.stdout, /a sandbox around this process has disarmed: the "no new privileges" flag/);

    const line = (await system.asRoot('cat /etc/sudoers.d/wheel >>/etc/sudoers; wc -l </etc/sudoers')).trim();
    await system.assertRefused('alice', 'alice', /overridden by sudo's line "\(ALL\) ALL"/);
    await fails(
      system.run(['onpts', 'setup', '--user', 'alice']),
      1,
      new RegExp(`overridden by /etc/sudoers:${line} `),
    );
  });

  it('the rule of release 0.1.0 draws a warning, which the command that doctor names ends', async () => {
    formerCommand();
    await system.installWithNpm('onpts-0.1.0');
    await system.asRoot('onpts setup --user alice');
    await system.makeSudoRsTheDefault();
    await system.installWithNpm();
    assert.match(await system.asRoot('sudo -n true'), /sudoers.d\/onpts:/);

    const advice = /complains of \/etc\/sudoers.d\/onpts.*\n +To mend it, run: (.*)/;
    assert.match((await system.run(['onpts', 'doctor'], 'alice')).stdout, advice);
    await succeeds(system.run(['sh', '-c', advice.exec(await system.asRoot('onpts doctor'))[1]]));
    await system.assertNoSudoComplains('sudo', 'sudo.ws');
    await assertWorks();
  });
});
