import { cleanUp } from '../../test/support/cleanup.js';
import { sleep } from '../../test/support/until.js';
import { Terminal } from '../fixtures.ts';
import { alternately, median, report, timeOf } from '../measure.ts';

/** Each terminal runs cat. */
export default async function terminals(): Promise<void> {
  const rounds = { 50: [] as [number, number][], 500: [] as [number, number][] };
  for (let round = 0; round < 3; round++) {
    for (const count of [50, 500] as const) {
      await openTerminals(count);
      rounds[count].push(await alternately(3, timeOf(['onpts', 'list']), timeOf(['onpts', 'all', 'x'])));
      await cleanUp();
    }
  }
  for (const [index, work] of ['`onpts list`', '`onpts all x`'].entries()) {
    const timeWith = (count: 50 | 500): number => median(rounds[count].map((times) => times[index] ?? NaN));
    report(`${work}, 500 terminals`, 'the same with 50', [timeWith(500), timeWith(50)], 10);
  }
}

async function openTerminals(count: number): Promise<void> {
  for (let opened = 0; opened < count; opened++)
    await Terminal.running(['sh', '-c', 'stty raw -echo; exec cat >/dev/null'], { watched: false });
  await sleep(1000);
}
