import { hex } from '../../../backends/shared/probes.ts';
import type { Measurement } from './measurement.ts';
import type { TestPty } from './test-pty.ts';

/** Which ioctls work on another session's terminal. Whether typing may fail is for the proof to say, which knows the route. */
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
