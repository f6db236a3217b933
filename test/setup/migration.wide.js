// From a real installation of release 0.1.0.
import assert from 'node:assert/strict';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { VERSION } from '../../src/core/version.ts';
import { formerCommand, needingRelease } from '../support/former-release.js';
import {
  addAccount,
  appendLine,
  assertTypes,
  mayRunHelper,
  paste,
  removeAfterEachTest,
  setup,
  snapshot,
} from '../support/installation.js';
import { fails, json, onpts, run, succeeds } from '../support/run.js';
import { privileged, sudoRule } from '../support/sandbox.js';

const FORMER_DROP_IN = '/etc/sudoers.d/onpts';

privileged('what release 0.1.0 installed', ['sudo', 'visudo', 'git', 'npm'], () =>
  needingRelease('0.1.0').describe('with its drop-in', () => {
    let former;
    const formerSetup = (...args) => succeeds(run([former, 'setup', ...args]));
    before(function () {
      this.timeout(600_000);
      former = formerCommand();
    });
    removeAfterEachTest();

    it('upgrades with every grant kept, and --remove leaves nothing of either release', async () => {
      const dotted = addAccount('J.Doe', 4000);
      const before = await snapshot();
      await formerSetup('--user', 'bob', '--user', 'J.Doe', '--group', 'staff');
      const { granted, warnings } = await json(setup('--json'));
      assert.deepEqual([granted, warnings], [['bob', 'J.Doe', 'the group staff'], []]);
      assert.deepEqual(await Promise.all(['alice', 'bob', dotted, 'carol'].map(mayRunHelper)), [
        true,
        true,
        true,
        false,
      ]);
      assert.ok(!existsSync(FORMER_DROP_IN));
      assert.match(await succeeds(onpts(['doctor'])), new RegExp(`ok +helper +installed.* ${VERSION}\n`));
      await assertTypes('alice');
      await succeeds(setup('--remove'));
      assert.equal(await snapshot(), before);
    });

    it('is listed, revoked from and removed without an upgrade', async () => {
      const before = await snapshot();
      await formerSetup('--user', 'bob', '--everyone');
      assert.deepEqual(await json(setup('--list', '--json')), [
        { kind: 'user', name: 'bob', file: FORMER_DROP_IN },
        { kind: 'everyone', name: null, file: FORMER_DROP_IN },
      ]);
      await succeeds(setup('--revoke', '--everyone'));
      assert.deepEqual(await Promise.all(['bob', 'carol'].map(mayRunHelper)), [true, false]);
      await formerSetup('--user', 'carol');
      await succeeds(setup('--remove'));
      assert.equal(await snapshot(), before);
    });

    it("keeps an admin's own line where it was", async () => {
      await formerSetup('--user', 'alice');
      appendFileSync(FORMER_DROP_IN, 'bob ALL = (root) NOPASSWD: /usr/bin/id\n');
      await succeeds(setup());
      assert.equal(readFileSync(FORMER_DROP_IN, 'utf8'), 'bob ALL = (root) NOPASSWD: /usr/bin/id\n');
      assert.match(await succeeds(setup()), /^Nothing to change/);
      await assertTypes('alice');
    });

    it('is left whole by an upgrade that fails', async () => {
      await formerSetup('--user', 'alice');
      appendLine('/etc/sudoers', 'bob ALL=(ALL) ALL');
      const before = await snapshot();
      await fails(setup('--user', 'bob'), 1, /overridden/);
      assert.equal(await snapshot(), before);
      await assertTypes('alice', [former]);
    });

    it("loses to a site's drop-in until the command that doctor names is run", async () => {
      await formerSetup('--user', 'alice');
      sudoRule('%staff ALL=(ALL) ALL', 'wheel');
      const [advice] = /overridden by \/etc\/sudoers.d\/wheel:1 .*\n.*/.exec(await succeeds(onpts(['doctor'])));
      await paste(advice);
      await assertTypes('alice');
    });
  }),
);
