import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { tmux } from '../../test/emulators/fixtures.js';
import { succeeds } from '../../test/support/run.js';
import { run, Terminal } from '../fixtures.ts';
import { alternately, measure, NODE_START, report, timeOf } from '../measure.ts';

const WAIT_S = 10;

/** A reply from Python in a pane of tmux, and the processor time of a long wait there. */
export default async function reply(): Promise<void> {
  const emulator = await tmux();
  const python = await Terminal.running(['python3', '-q'], { emulator });
  await python.shows('>>>');
  const asking = ['onpts', '--reply', 'cmd:python3', '6*7'];
  assert.equal(await succeeds(run(asking)), '42\n');
  const times = await alternately(31, timeOf(asking), NODE_START);
  report('`--reply` of `6*7` from Python in a pane', '`node -e 0`', times, 5);

  // The first field is the time that it has run, in nanoseconds.
  const serverMs = (): number => parseFloat(readFileSync(`/proc/${emulator.pid}/schedstat`, 'utf8')) / 1e6;
  const before = serverMs();
  const waiting = ['onpts', '--until', 'never', '--timeout', WAIT_S, python.name, 'print("waiting")'];
  const { cpuMs } = await measure(waiting, { status: 4 });
  const work = `processor time while \`--until\` waits for ${WAIT_S} s, with tmux's clients and server`;
  report(work, 'one core', [cpuMs + serverMs() - before, WAIT_S * 1000], 0.05);
}
