import assert from 'node:assert/strict';
import { run, succeeds } from '../test/support/run.js';
import { compiled, idsOf } from '../test/support/sandbox.js';

/** One run of a command in a clean environment. `from` is a file to pipe into it. */
export async function measure(argv, { user = 'root', from, status = 0, env } = {}) {
  const { uid, gid } = idsOf(user);
  const measured = [compiled('bench/measure.c'), uid, gid, ...argv];
  const running = run(from ? ['sh', '-c', 'cat "$0" | "$@"', from, ...measured] : measured, { env });
  const [actual, wallMs, cpuMs, peakKiB] = (await succeeds(running)).split(' ').map(Number);
  assert.equal(actual, status, `${argv.join(' ')}: ${running.output.stderr}`);
  return { wallMs, cpuMs, peakMiB: peakKiB / 1024 };
}

/** The medians of these measurements, taken in turn so that a change in the machine's load hits each alike. */
export async function alternately(rounds, ...measurements) {
  const samples = measurements.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, measurement] of measurements.entries()) samples[index].push(await measurement());
  }
  return samples.map((values) => values.sort((a, b) => a - b)[Math.floor(values.length / 2)]);
}

export const timeOf = (argv, options) => async () => (await measure(argv, options)).wallMs;
