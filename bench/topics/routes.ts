import assert from 'node:assert/strict';
import { MiB } from '../../test/support/payload.js';
import { Reader, tmux } from '../fixtures.ts';
import { alternately, NODE_START, payloadFile, report, timeOf, type Measurement } from '../measure.ts';

/** The target is a tmux pane, and its user has no grant. */
export default async function routes(): Promise<void> {
  const emulator = tmux('bob');
  const reader = await Reader.start({ emulator });
  const asBob = (...argv: string[]): Measurement => timeOf(argv, { user: 'bob' });
  const client = ['tmux', '-S', emulator.socket];
  const [master, pane, node, keys, paste] = await alternately(
    41,
    asBob('onpts', reader.number, 'x'),
    asBob('onpts', '--via', 'tmux', reader.number, 'x'),
    NODE_START,
    asBob(...client, 'send-keys', 'x', 'Enter'),
    asBob(...client, 'set-buffer', 'x\n', ';', 'paste-buffer', '-dr'),
  );
  assert.equal((await reader.allReceived()).toString(), 'x\nx\nx\rx\n'.repeat(41));
  report("a user's `onpts N x` by `master`, the chooser included", '`node -e 0`', [master, node], 2.6);
  report('the same by `tmux`', '`node -e 0`', [pane, node], 3.1);
  report('the same', '`tmux send-keys`', [pane, keys]);
  report('the same', '`tmux paste-buffer`', [pane, paste]);

  const from = payloadFile(MiB);
  const bulk = (...argv: string[]): Measurement => timeOf(argv, { user: 'bob', from });
  const [byMaster, byTmux, pasted] = await alternately(
    5,
    bulk('onpts', '--via', 'master', reader.number),
    bulk('onpts', '--via', 'tmux', reader.number),
    bulk(...client, 'load-buffer', '-', ';', 'paste-buffer', '-dr'),
  );
  report("a user's 1 MiB by `master`", '`tmux paste-buffer`', [byMaster, pasted]);
  report('the same by `tmux`', 'the same by `master`', [byTmux, byMaster], 3);
}
