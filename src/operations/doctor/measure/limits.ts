import type { Limits } from '../../../core/backend.ts';
import { sleep } from '../../../core/time.ts';
import { unmeasurable, type Measurement, type TestPty } from './test-pty.ts';

/** Four times the largest queue of any system. */
const CEILING = 16_384;
const SETTLE_MS = 10;

const letters = (length: number): string => 'x'.repeat(length);
const shortLines = (length: number): string => `${letters(length - 1).replace(/(.{7})./g, '$1\n')}\n`;

/** Overfills the queue in each mode, with echo on, which is when a kernel is quickest to drop input. */
export async function measureLimits(testPty: TestPty): Promise<Measurement> {
  const unfinishedLine = await fateOfUnfinishedLine(testPty);

  const raw = await enter(testPty, ['-icanon', 'echo', 'min 1', 'time 0']);
  const queue = await largestThatFits(testPty, letters, raw.capacity);
  const afterOneMore = await unreadAfter(testPty, letters(queue + 1));
  const overflow =
    afterOneMore > queue ? 'not reached' : afterOneMore === queue ? 'drops the byte' : 'flushes the queue';

  const line = await enter(testPty, ['icanon']);
  const queueOfLines = await largestThatFits(testPty, shortLines, line.capacity);
  const longestLine = await largestThatFits(testPty, (length) => `${letters(length)}\n`, line.longestLine);

  const short = (what: string, real: number, assumed: number): string[] =>
    real < assumed ? [`${what} holds ${real} bytes, not the ${assumed} that onpts assumes`] : [];
  return {
    summary: `the queue holds ${Math.min(queue, queueOfLines)} bytes and a line ${longestLine}; onpts keeps to ${line.capacity} and ${line.longestLine}`,
    dangers: [
      ...short('the queue', queue, raw.capacity),
      ...short('in line mode the queue', queueOfLines, line.capacity),
      ...short('a line', longestLine, line.longestLine),
      ...(unfinishedLine === 'hidden' && !raw.hidesLine ? ['leaving line mode hides the unfinished line'] : []),
    ],
    differences: unfinishedLine === 'discarded' ? ['leaving line mode discards the unfinished line'] : [],
    measured: { queue, queueOfLines, longestLine, overflow, unfinishedLine, assumed: line },
  };
}

async function fateOfUnfinishedLine(testPty: TestPty): Promise<'counted' | 'hidden' | 'discarded'> {
  const length = 10;
  await enter(testPty, ['icanon', '-echo']);
  await testPty.type(letters(length));
  await testPty.stty(['-icanon', 'min 1', 'time 0']);
  if ((await settledCount(testPty, length)) === length) return 'counted';
  await testPty.type(letters(1));
  return (await settledCount(testPty, length + 1)) > length ? 'hidden' : 'discarded';
}

async function enter(testPty: TestPty, settings: string[]): Promise<Limits> {
  await testPty.flush();
  const [rejected] = await testPty.stty(settings);
  if (rejected !== undefined) throw unmeasurable(`stty rejects ${rejected}`);
  return (await testPty.look()).limits;
}

/** A binary search. It first tries the assumed limit and one more, which is all that it takes where that is right. */
async function largestThatFits(testPty: TestPty, text: (size: number) => string, assumed: number): Promise<number> {
  let [fits, overflows] = [0, CEILING + 1];
  for (
    let size = assumed;
    overflows - fits > 1;
    size = fits === size && size === assumed ? size + 1 : (fits + overflows) >> 1
  ) {
    if ((await unreadAfter(testPty, text(size))) === text(size).length) fits = size;
    else overflows = size;
  }
  return fits;
}

async function unreadAfter(testPty: TestPty, text: string): Promise<number> {
  await testPty.flush();
  if ((await settledCount(testPty, 0)) > 0) throw unmeasurable('TCFLSH does not empty the queue');
  await testPty.type(text);
  return settledCount(testPty, text.length);
}

/** A stream may hand bytes up a moment after the ioctl has returned. */
async function settledCount(testPty: TestPty, expected: number): Promise<number> {
  for (let before: number | undefined; ; await sleep(SETTLE_MS)) {
    const { unread } = await testPty.look();
    if (unread === expected || unread === before) return unread;
    before = unread;
  }
}
