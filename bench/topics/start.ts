import { Reader } from '../fixtures.ts';
import { alternately, NODE_START, report, timeOf } from '../measure.ts';

/** A short send as root. What was typed is compared with what arrived. */
export default async function start(): Promise<void> {
  const reader = await Reader.start({ watched: false });
  const [plain, spelled, node] = await alternately(
    41,
    timeOf(['onpts', reader.number, 'x']),
    timeOf(['onpts', '-n', '--timeout=5s', reader.number, 'y']),
    NODE_START,
  );
  await reader.assertReceived('x\ny'.repeat(41));
  report('`onpts N x` as root', '`node -e 0`', [plain, node], 2.3);
  report('the same with `-n --timeout=5s`', '`node -e 0`', [spelled, node], 2.3);
}
