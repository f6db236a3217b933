import { sleep } from '../../../core/time.ts';
import type { Measurement } from './measurement.ts';
import type { TestPty } from './test-pty.ts';

const LOOKS = 50;

/** How a slave that we hold open shows that its master has closed. It is the last use of the pty. */
export async function measureHangUp(testPty: TestPty): Promise<Measurement> {
  const ownerAfter = await testPty.hangUp();
  const queries = Object.values(testPty.requests.queries).filter(({ needed }) => needed);
  let errno: string | undefined;
  for (let look = 0; look < LOOKS && errno === undefined; look++) {
    if (look > 0) await sleep(20);
    const answers = await Promise.all(queries.map(({ number, argument }) => testPty.ioctl(number, argument)));
    errno = answers.find((answer) => answer.errno !== undefined)?.errno;
  }
  const summary =
    errno === undefined ? 'a terminal that has hung up still answers' : `a terminal that has hung up gives ${errno}`;
  return {
    summary,
    differences: errno !== undefined && /^(EIO|ENXIO)$/.test(errno) ? [] : [summary],
    measured: { errno: errno ?? null, ownerBefore: testPty.terminal.ownerUid, ownerAfter },
  };
}
