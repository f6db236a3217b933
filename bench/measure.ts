import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { arbitraryBytes } from '../test/support/payload.js';
import { succeeds } from '../test/support/run.js';
import { compiled, idsOf, scratchDirectory } from '../test/support/sandbox.js';
import { run } from './fixtures.ts';

export type Measurement = () => Promise<number>;

interface RunOptions {
  user?: string;
  /** A file to pipe into the command. */
  from?: string;
  /** The exit status that it must have. */
  status?: number;
  env?: Record<string, string>;
}

/** One run of a command in a clean environment. */
export async function measure(
  argv: (string | number)[],
  { user = 'root', from, status = 0, env }: RunOptions = {},
): Promise<{ wallMs: number; cpuMs: number; peakMiB: number }> {
  const { uid, gid } = idsOf(user);
  const measured = [compiled('bench/measure.c'), uid, gid, ...argv];
  const running = run(from ? ['sh', '-c', 'cat "$0" | "$@"', from, ...measured] : measured, { env });
  const [actual, wallMs = NaN, cpuMs = NaN, peakKiB = NaN] = String(await succeeds(running))
    .split(' ')
    .map(Number);
  assert.equal(actual, status, `${argv.join(' ')}: ${running.output.stderr}`);
  return { wallMs, cpuMs, peakMiB: peakKiB / 1024 };
}

export function timeOf(argv: (string | number)[], options?: RunOptions): Measurement {
  return async () => (await measure(argv, options)).wallMs;
}

export const NODE_START = timeOf(['node', '-e', '0']);

/** The medians of these measurements, taken in turn so that a change in the machine's load hits each alike. */
export async function alternately<const All extends Measurement[]>(
  rounds: number,
  ...measurements: All
): Promise<{ [Index in keyof All]: number }> {
  const samples = measurements.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, measurement] of measurements.entries()) samples[index]?.push(await measurement());
  }
  return samples.map(median) as { [Index in keyof All]: number };
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;
}

/** Prints a row. `limit` is the most that the ratio should be. */
export function report(
  work: string,
  beside: string,
  [ours, theirs]: [number, number],
  limit?: number,
  unit = 'ms',
): void {
  const amount = (value: number): string => `${value.toFixed(value < 10 ? 1 : 0)} ${unit}`;
  const ratio = ours / theirs;
  const target = limit === undefined ? '' : `${limit}×${ratio > limit ? ', missed' : ''}`;
  const cells = [work, amount(ours), beside, amount(theirs), `${ratio.toFixed(ratio < 0.1 ? 3 : 2)}×`, target];
  console.log(`| ${cells.join(' | ')} |`);
}

export function payloadFile(length: number): string {
  const path = join(scratchDirectory(), 'payload');
  writeFileSync(path, arbitraryBytes(length));
  return path;
}
