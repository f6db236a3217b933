import assert from 'node:assert/strict';
import { readdirSync, readlinkSync } from 'node:fs';
import { onpts } from './run.js';
import { processes } from './terminal.js';
import { until } from './until.js';

/** `onpts run`. `options` are those of `run`, and `flags` go before the target. */
export const runIn = (shell, command, { flags = [], ...options } = {}) =>
  onpts(['run', ...flags, shell.number, command], options);

export async function gives(running, stdout, { status = 0, stderr = '' } = {}) {
  assert.deepEqual(await running, { status, stdout, stderr });
}

/** The directories of runs in that shell. Other tests' shells may have the same pid in their own namespaces. */
export function directoriesOf(shell, place = '/tmp') {
  return readdirSync(place).filter((name) => name.startsWith(`onpts-${shell.leader.pid}-`));
}

export const collectors = () => processes().filter(({ args }) => args.startsWith('onpts run: collector'));

/** Waits until the collector has turned from onpts to the terminal. */
export function handsOverTo({ path }) {
  const holdsTerminal = ({ pid }) => {
    try {
      return readdirSync(`/proc/${pid}/fd`).some((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`) === path);
    } catch {
      return false;
    }
  };
  return until(() => collectors().some(holdsTerminal), 'the collector to open the terminal');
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
