import { MiB } from '../../test/support/payload.js';
import { grant } from '../../test/support/run.js';
import { Reader, tmux } from '../fixtures.ts';
import { alternately, measure, payloadFile, report, type Measurement } from '../measure.ts';

/** The target is a tmux pane that discards its input. */
export default async function memory(): Promise<void> {
  await grant('alice');
  const reader = await Reader.start({ emulator: tmux('alice'), program: 'cat >/dev/null' });
  for (const via of ['root', 'helper', 'master', 'tmux']) {
    const user = via === 'root' ? 'root' : 'alice';
    const peakWith =
      (from: string): Measurement =>
      async () =>
        (await measure(['onpts', '--via', via, reader.number], { from, user })).peakMiB;
    report(
      `peak memory piping 50 MiB by \`${via}\``,
      'piping 1 MiB',
      await alternately(1, peakWith(payloadFile(50 * MiB)), peakWith(payloadFile(MiB))),
      1.2,
      'MiB',
    );
  }
}
