import assert from 'node:assert/strict';
import { closeSync, constants, openSync, readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { onpts } from './run.js';
import { processes, Terminal } from './terminal.js';
import { until } from './until.js';

/** A command that goes on when the file "go" appears. */
export const HELD = 'until test -e go; do sleep 0.02; done';

export const alicesShell = (options) => Terminal.shell('bash', { user: 'alice', ...options });

/** `onpts run`. `options` are those of `run`, and `flags` go before the target. */
export const runIn = (shell, command, { flags = [], ...options } = {}) =>
  onpts(['run', ...flags, shell.number, command], options);

export async function gives(running, stdout, { status = 0, stderr = '' } = {}) {
  assert.deepEqual(await running, { status, stdout, stderr });
}

/** The directories of runs in that shell. */
export function directoriesOf(shell, place = '/tmp') {
  const names = readdirSync(place).filter((name) => name.startsWith(`onpts-${shell.leader.pid}-`));
  return names.filter((name) => !isOfAnotherSandbox(join(place, name)));
}

/** Other sandboxes share /tmp, and have shells with the same pids. Their collectors cannot be seen, but read the pipes. */
function isOfAnotherSandbox(directory) {
  if (collectors().some(({ pid }) => filesOf(pid).some((path) => path.startsWith(directory)))) return false;
  try {
    const pipe = readdirSync(directory).find((name) => name.endsWith('.exit'));
    if (pipe) closeSync(openSync(join(directory, pipe), constants.O_WRONLY | constants.O_NONBLOCK));
    return true;
  } catch (error) {
    return error.code === 'ENOENT';
  }
}

function filesOf(pid) {
  try {
    return readdirSync(`/proc/${pid}/fd`).map((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`));
  } catch {
    return [];
  }
}

export const collectors = () => processes().filter(({ args }) => args.startsWith('onpts run: collector'));

/** Waits until the collector has turned from onpts to the terminal. */
export function handsOverTo({ path }) {
  return until(() => collectors().some(({ pid }) => filesOf(pid).includes(path)), 'the collector to open the terminal');
}

export async function leavesNothing(shell) {
  await until(
    () => directoriesOf(shell).length === 0 && collectors().length === 0,
    () => `these to go: ${JSON.stringify([directoriesOf(shell), collectors()])}`,
  );
}

/** Waits until a program of that name runs on the shell's terminal. */
export function startsRunning(shell, command) {
  const find = () => processes().find((entry) => entry.session === shell.leader.pid && entry.command === command);
  return until(find, () => `${command} to run: ${JSON.stringify(shell.screen.slice(-600))}`);
}
