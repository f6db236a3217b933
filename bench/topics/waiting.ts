import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { MiB } from '../../test/support/payload.js';
import { grant } from '../../test/support/run.js';
import { Reader } from '../fixtures.ts';
import { alternately, measure, payloadFile, report, type Measurement } from '../measure.ts';

/** The CPU time of a wait of 11 s less that of one of 1 s, which leaves out the start. */
export default async function waiting(): Promise<void> {
  await grant('alice');
  const from = payloadFile(MiB);
  for (const [user, route] of [
    ['root', 'as root'],
    ['alice', 'through the helper'],
  ] as const) {
    const cpuWaiting =
      (seconds: number): Measurement =>
      async () => {
        const reader = await Reader.start({ user, held: true, watched: false });
        const { cpuMs } = await measure(['onpts', '--timeout', seconds, reader.number], { from, user, status: 3 });
        assert.equal(statSync(join(reader.directory, 'out')).size, 0);
        return cpuMs;
      };
    const [long, short] = await alternately(3, cpuWaiting(11), cpuWaiting(1));
    report(`CPU in 10 s on a stuck reader, ${route}`, 'one core', [long - short, 10_000], 0.02);
  }
}
