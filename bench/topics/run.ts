import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MiB } from '../../test/support/payload.js';
import { scratchDirectory } from '../../test/support/sandbox.js';
import { Terminal } from '../fixtures.ts';
import { alternately, measure, NODE_START, report, timeOf, type Measurement } from '../measure.ts';

export default async function run(): Promise<void> {
  const shell = await Terminal.shell();
  const times = await alternately(41, timeOf(['onpts', 'run', shell.number, 'true']), NODE_START);
  report('`onpts run N true` as root, in bash', '`node -e 0`', times, 3.4);

  const peakWith =
    (size: number): Measurement =>
    async () =>
      (await measure(['onpts', 'run', shell.number, `head -c ${size * MiB} /dev/zero`])).peakMiB;
  const [large, middling, small] = await alternately(1, peakWith(1024), peakWith(100), peakWith(1));
  report('peak memory of `run` with 1 GiB of output', '100 MiB', [large, middling], 1.2, 'MiB');
  report('the same', '1 MiB', [large, small], undefined, 'MiB');

  const piping =
    (size: number): Measurement =>
    async () =>
      (await measure(['onpts', 'run', '--stdin', shell.number, 'wc -c'], { from: zeros(size) })).peakMiB;
  report(
    'peak memory of `run --stdin` with 1 GiB',
    '100 MiB',
    await alternately(1, piping(1024), piping(100)),
    1.2,
    'MiB',
  );

  const asJson = (end: string): Measurement =>
    timeOf([
      'onpts',
      'run',
      '--json',
      shell.number,
      `yes 'a line of plain text' | head -c ${60 * MiB}; printf '${end}'`,
    ]);
  report(
    '`run --json` of 60 MiB with one stray byte',
    'clean text',
    await alternately(5, asJson('\\377'), asJson('.')),
    1.5,
  );

  const withLines = (count: number): Measurement => timeOf(['onpts', 'run', shell.number, `:${'\n'.repeat(count)}:`]);
  report(
    '`run` of a command with 100,000 lines',
    '10,000 lines',
    await alternately(5, withLines(100_000), withLines(10_000)),
    10,
  );
}

/** A file of so many MiB that takes no room. */
function zeros(size: number): string {
  const path = join(scratchDirectory(), 'zeros');
  writeFileSync(path, '');
  truncateSync(path, size * MiB);
  return path;
}
