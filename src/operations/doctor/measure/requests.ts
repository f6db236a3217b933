import { hex } from '../../../backends/shared/probes.ts';
import { sleep } from '../../../core/time.ts';
import type { Measurement, TestPty } from './test-pty.ts';

const HANG_UP_LOOKS = 50;

/** Which ioctls work on another session's terminal. A refusal of TIOCSTI is no fault here: another route may serve. */
export async function measureRequests(testPty: TestPty): Promise<Measurement & { canType: boolean }> {
  const { TIOCSTI, TCFLSH, queries } = testPty.requests;
  const answers: { name: string; number: number; errno?: string; needed?: boolean; answer?: object }[] = [];
  for (const [name, { number, argument, needed }] of Object.entries(queries)) {
    const { value, errno } = await testPty.ioctl(number, argument);
    const answer = value && { returned: value.returned, data: value.data.toString('hex') };
    answers.push({ name, number, errno, needed, answer });
  }
  const refusal = await testPty.type('x');
  answers.push({ name: 'TIOCSTI', number: TIOCSTI, errno: refusal });
  answers.push({ name: 'TCFLSH', number: TCFLSH, errno: (await testPty.flush()).errno });

  const refused = answers.filter(({ errno }) => errno !== undefined);
  const working = answers.filter(({ errno }) => errno === undefined).map(({ name }) => name);
  const describe = ({ name, errno }: (typeof answers)[number]): string => `${name} gives ${errno}`;
  return {
    canType: refusal === undefined,
    summary: [`${working.join(', ')} work`, ...refused.map(describe)].join('; '),
    dangers: refused.filter(({ needed }) => needed).map(describe),
    measured: Object.fromEntries(
      answers.map(({ name, number, errno, answer }) => [
        name,
        { number: hex(number), errno: errno ?? null, ...answer },
      ]),
    ),
  };
}

/** How a slave that we hold open shows that its master has closed. It is the last use of the pty. */
export async function measureHangUp(testPty: TestPty): Promise<Measurement> {
  const ownerAfter = await testPty.hangUp();
  const queries = Object.values(testPty.requests.queries).filter(({ needed }) => needed);
  let errno: string | undefined;
  for (let look = 0; look < HANG_UP_LOOKS && errno === undefined; look++) {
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
