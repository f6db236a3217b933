import assert from 'node:assert/strict';
import { succeeds } from '../../test/support/run.js';
import { run, Terminal, tmux } from '../fixtures.ts';
import { alternately, NODE_START, report, timeOf } from '../measure.ts';

/** An ordinary user reads a pane that holds a hundred lines. */
export default async function read(): Promise<void> {
  const user = 'alice';
  const emulator = tmux(user);
  const pane = await Terminal.running(['sh', '-c', 'seq 100; exec sleep 600'], { emulator });
  await pane.shows('100');
  const [ours, theirs] = [
    ['onpts', 'read', pane.number],
    ['tmux', '-S', emulator.socket, 'capture-pane', '-p'],
  ];
  const textOf = async (argv: (string | number)[]): Promise<string> =>
    String(await succeeds(run(argv, { user }))).trimEnd();
  assert.equal(await textOf(ours), await textOf(theirs));

  const [reading, capturing, node] = await alternately(
    41,
    timeOf(ours, { user }),
    timeOf(theirs, { user }),
    NODE_START,
  );
  report('`onpts read N` of a tmux pane', '`node -e 0`', [reading, node], 3.1);
  report('the same', '`tmux capture-pane -p`', [reading, capturing]);
}
