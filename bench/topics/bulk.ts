import { arbitraryBytes, MiB } from '../../test/support/payload.js';
import { compiled } from '../../test/support/sandbox.js';
import { Reader } from '../fixtures.ts';
import { alternately, measure, payloadFile, report, type Measurement } from '../measure.ts';

/** What onpts typed is compared with what arrived. The C loop does not pace itself, and is not checked. */
export default async function bulk(): Promise<void> {
  const from = payloadFile(MiB);
  const ours =
    (...options: string[]): Measurement =>
    async () => {
      const reader = await Reader.start({ watched: false });
      const { wallMs } = await measure(['onpts', ...options, reader.number], { from });
      await reader.assertReceived(arbitraryBytes(MiB));
      return wallMs;
    };
  const bare: Measurement = async () =>
    (await measure([compiled('bench/bare-loop.c'), (await Reader.start({ watched: false })).path], { from })).wallMs;
  const [chosen, injected, floor] = await alternately(11, ours(), ours('--via', 'root'), bare);
  report("1 MiB as root, by the chooser's route", 'a bare C loop of TIOCSTI', [chosen, floor], 0.35);
  report('1 MiB by `--via root`', 'the same loop', [injected, floor], 1.5);
}
