import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { afterTest } from './cleanup.js';
import { as, environmentOf, SANDBOX } from './sandbox.js';

/**
 * Starts a program with no terminal, as cron would. The promise of its result also has the `child` and its output so
 * far. `input` is bytes, or 'open' for a pipe that stays open.
 */
export function run(argv, { user = 'root', input, env, cwd = SANDBOX } = {}) {
  const [command, ...args] = as(user, argv.map(String));
  const stdio = [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'];
  const child = spawn(command, args, { stdio, cwd, env: { ...environmentOf(user), ...env }, detached: true });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin?.on('error', () => {});
  if (input !== undefined && input !== 'open') child.stdin.end(input);

  const result = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => resolve({ status: status ?? signal, ...output }));
  });
  afterTest(() => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL');
    child.stdin?.destroy();
  });
  return Object.assign(result, { child, output });
}

export const onpts = (args, options) => run(['onpts', ...args], options);
export const bash = (script, options) => run(['bash', '-c', script], options);

export async function succeeds(running) {
  const { status, stdout, stderr } = await running;
  assert.equal(status, 0, stderr || stdout);
  return stdout;
}

export async function succeedsQuietly(running) {
  assert.deepEqual(await running, { status: 0, stdout: '', stderr: '' });
}

export async function fails(running, status, message) {
  const result = await running;
  assert.match(result.stderr, message);
  assert.doesNotMatch(result.stderr, /^\s+at /m);
  assert.equal(result.status, status, result.stderr);
  return result;
}

export async function json(running, status = 0) {
  const result = await running;
  assert.equal(result.status, status, result.stderr || result.stdout);
  return JSON.parse(result.stdout);
}

/** Runs `onpts setup` for the current test. */
export async function grant(...users) {
  afterTest(() => succeeds(onpts(['setup', '--remove'])));
  await succeeds(onpts(['setup', ...users.flatMap((user) => ['--user', user])]));
}
