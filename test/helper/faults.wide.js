// Builds of Node that differ from the usual one in what the helper relies on, and helpers that break.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { tmux } from '../support/emulators.js';
import { assertTypes, makeRootsAlone, paste, removeAfterEachTest, setup, snapshot } from '../support/installation.js';
import { fails, json, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { conda, needing, privileged, SANDBOX, scratchDirectory } from '../support/sandbox.js';
import { Reader } from '../support/terminal.js';
import { until } from '../support/until.js';

/** It is linked with a shared libuv, and so refuses seteuid, setgroups and their kin. */
const NODE_20 = conda('nodejs-20', 'node');
/** It names its process MainThread. */
const NODE_24 = conda('nodejs-24', 'node');
const COMMAND = `${SANDBOX}/bin/onpts`;

/** Makes a helper's bundle run `code` at its first send, which is after its hello and before any verdict. */
function breakAtFirstSend(bundle, code) {
  const text = readFileSync(bundle, 'utf8');
  const broken = text.replace(/^async function senderFor\(.*\{$/m, (line) => `${line} ${code};`);
  assert.notEqual(broken, text);
  writeFileSync(bundle, broken);
}

privileged('the helper', ['sudo', 'visudo'], () => {
  removeAfterEachTest();

  needing(NODE_20).it("is proved and types under conda-forge's Node 20, also by a group's grant", async () => {
    assert.match((await run([NODE_20, '-e', 'process.seteuid(0)'])).stderr, /seteuid\(\) disabled/);
    // conda-forge leaves its libraries writable by their group.
    await succeeds(run(['chmod', 'g+w', `${dirname(NODE_20)}/../lib/libuv.so.1`]));
    const { stderr } = await fails(run([NODE_20, COMMAND, 'setup', '--user', 'alice']), 1, /sudo chmod go-w /);
    await paste(stderr);
    const { provedAs, warnings } = await json(run([NODE_20, COMMAND, 'setup', '--json', '--group', 'staff']));
    assert.deepEqual([provedAs, warnings], [['alice'], []]);
    await assertTypes('alice', [NODE_20, COMMAND, '--via', 'helper']);
  });

  needing(NODE_24).it('is named onpts to a sender that waits for it under Node 24, as is root', async () => {
    await makeRootsAlone(NODE_24);
    await succeeds(run([NODE_24, COMMAND, 'setup', '--user', 'alice']));
    for (const user of ['root', 'alice']) {
      const reader = await Reader.start({ user: 'alice' });
      const first = run([NODE_24, COMMAND, reader.number, 'first'], { user, input: 'open' });
      await until(() => reader.received().length > 0);
      const second = run([NODE_24, COMMAND, reader.number, 'second'], { user });
      await until(() => second.output.stderr.includes('\n'));
      assert.match(second.output.stderr, new RegExp(`Waiting for process ${first.child.pid} \\(onpts\\)`));
      first.child.stdin.end();
      await Promise.all([first, second].map(succeeds));
    }
  });

  for (const [title, code, said] of [
    ['throws', 'throw new Error("no luck")', /no luck/],
    ['dies', 'process.kill(process.pid, "SIGKILL")', /stopped answering/],
  ]) {
    needing('tmux').it(`leads to the next route if it ${title} before it has judged`, async () => {
      await succeeds(setup('--user', 'alice'));
      breakAtFirstSend('/opt/onpts/helper.bundle.cjs', code);
      const [pane, other] = [await Reader.start({ emulator: tmux('alice') }), await Reader.start({ user: 'alice' })];
      await succeedsQuietly(onpts([pane.number, 'text'], { user: 'alice' }));
      await pane.assertReceived('text\n');

      const { stderr } = await fails(onpts([other.number, 'text'], { user: 'alice' }), 1, said);
      assert.match(stderr, /^The helper starts, but then breaks .*\nTo reinstall it, run: sudo .* setup\n$/);
      await other.assertReceived('');
      assert.match((await onpts(['doctor'])).stdout, /The helper starts for alice, but then breaks/);
      await succeeds(setup());
      await assertTypes('alice');
    });
  }

  for (const [title, code, message] of [
    ['for everybody', 'throw new Error("no luck")', /does not work, so nothing was changed: .*no luck/],
    [
      'for an ordinary user',
      'if (uid) throw new Error("no luck")',
      /starts for alice, .*no luck.* Nothing was changed/,
    ],
  ]) {
    it(`is taken away again by a setup whose proof shows that it breaks ${title}`, async () => {
      const copy = scratchDirectory();
      await succeeds(run(['cp', '-R', `${SANDBOX}/onpts/node_modules`, copy]));
      breakAtFirstSend(`${copy}/node_modules/onpts/dist/helper.linux.bundle.cjs`, code);
      const before = await snapshot();
      await fails(run([`${copy}/node_modules/onpts/dist/onpts.cjs`, 'setup', '--user', 'alice']), 1, message);
      assert.equal(await snapshot(), before);
    });
  }
});
