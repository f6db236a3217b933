import { MiB } from '../../test/support/payload.js';
import { Terminal } from '../fixtures.ts';
import { alternately, measure, NODE_START, report, timeOf, type Measurement } from '../measure.ts';

/** The output comes from /dev/zero. */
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
}
