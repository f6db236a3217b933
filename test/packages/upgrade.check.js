// From the real packages of earlier releases, in Debian 13, whose rpm installs the .rpm with its scripts.
import assert from 'node:assert/strict';
import { VERSION } from '../../src/core/version.ts';
import { formerPackage } from '../support/former-release.js';
import { privileged } from '../support/sandbox.js';
import { Chroot } from './chroot.js';
import { debianWithBothSudos } from './debian-root.js';
import { released } from './release.js';

const MANAGERS = {
  '.deb': { install: 'dpkg -i', reinstall: 'dpkg -i', verify: 'dpkg --verify onpts', purge: 'dpkg --purge onpts' },
  '.rpm': {
    install: 'rpm -U --nodeps',
    reinstall: 'rpm --reinstall --nodeps',
    verify: 'rpm -V --nodeps onpts',
    purge: 'rpm -e onpts',
  },
};

for (const [suffix, { install, reinstall, verify, purge }] of Object.entries(MANAGERS)) {
  privileged(`an upgrade of the ${suffix} from 0.2.0`, ['debootstrap', 'git', 'npm', 'rpmbuild'], function () {
    this.timeout(1_800_000);

    it('keeps every grant, and leaves a package that verifies', async () => {
      const system = await Chroot.forThisTest(debianWithBothSudos());
      await system.asRoot(`${install} ${system.bring(formerPackage(suffix, '0.2.0'))}
        usermod -aG onpts alice; onpts setup --user bob`);
      assert.doesNotMatch(await system.asRoot(`${install} ${system.bring(released(suffix))}`), /^onpts:|warning/im);
      assert.equal(await system.asRoot(`${verify}; onpts --version`), `onpts ${VERSION}\n`);
      for (const user of ['alice', 'bob']) await system.assertMayType(user);
      await system.asRoot(purge);
      assert.equal(await system.traces(), '');
    });
  });

  privileged(`an upgrade of the ${suffix} from 0.1.0`, ['debootstrap', 'git', 'npm', 'rpmbuild'], function () {
    this.timeout(1_800_000);
    let system;
    const upgrade = (command = install) => system.asRoot(`${command} ${system.bring(released(suffix))}`);
    beforeEach(async () => {
      system = await Chroot.forThisTest(debianWithBothSudos());
      await system.asRoot(`${install} ${system.bring(formerPackage(suffix))}; usermod -aG onpts alice`);
    });

    it('keeps every grant, and a purge leaves nothing of either release', async () => {
      await system.asRoot(`onpts setup --user bob
        echo 'carol ALL = (root) NOPASSWD: /usr/lib/onpts/helper ""' >>/etc/sudoers.d/onpts-package
        printf '%s ALL=(ALL) ALL\\n' alice bob >/etc/sudoers.d/wheel; chmod 440 /etc/sudoers.d/wheel`);
      assert.doesNotMatch(await upgrade(), /^onpts:|warning/im);
      assert.equal(await system.asRoot('onpts --version'), `onpts ${VERSION}\n`);
      for (const user of ['alice', 'bob', 'carol']) await system.assertMayType(user);
      await system.assertNoSudoComplains('sudo', 'sudo-rs');
      await system.asRoot(`visudo -c; ${purge}; visudo -c`);
      assert.equal(await system.traces(), '');
    });

    if (suffix === '.deb') {
      it('keeps the grants in force between unpacking and configuring', async () => {
        await upgrade('dpkg --unpack');
        await system.assertMayType('alice');
        await system.asRoot(purge);
        assert.equal(await system.traces(), '');
      });
    }

    it('leaves a package that verifies, and never brings a revoked grant back', async () => {
      await upgrade();
      assert.equal(await system.asRoot(verify), '');
      assert.match(await system.asRoot('ls /etc/sudoers.d'), /^(README\n)?zzz-onpts-package\n$/);
      await system.assertMayType('alice');
      await system.asRoot('onpts setup --revoke --group onpts');
      await upgrade(reinstall);
      await system.assertRefused('alice', 'alice', /has not been granted/);
    });
  });
}
