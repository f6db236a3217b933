import assert from 'node:assert/strict';
import { send } from '../../src/operations/send/send.ts';
import { kitty, KITTY, neovim } from '../emulators/fixtures.js';
import { tmux } from '../support/emulators.js';
import { run } from '../support/run.js';
import { conda } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';

const OLD_TMUX = conda('tmux-3.1', 'tmux');

/** The emulators that some senders need. Each gives one of alice's. */
export const EMULATORS = {
  tmux: () => tmux('alice'),
  'tmux 3.1': () => tmux('alice', { program: OLD_TMUX }),
  kitty: () => kitty('alice', { isShared: true }),
  neovim: () => neovim('alice'),
};

export const PROGRAMS = ['sshd', 'sudo', 'flock', 'tmux', OLD_TMUX, ...KITTY, 'nvim', 'zsh', 'fish', 'ksh', 'tcsh'];

const by =
  (argv, user) =>
  (...job) =>
    command(argv, { user }, ...job);
const overSsh =
  (argv) =>
  async (...job) =>
    command(argv, { env: { ONPTS_SSH: await sshCommand() } }, ...job);

/**
 * Each starts a send, and gives `stop(signal)` and the promise of { bytesTyped, error }, or of null if it was killed.
 * One whose name begins with "in EMULATOR," serves only a terminal in that emulator.
 */
export const SENDERS = {
  native: by(['onpts']),
  'native, --as': by(['onpts', '--as', 'alice']),
  agent: by(['onpts-agent', '--as', 'alice']),
  helper: by(['onpts'], 'alice'),
  ssh: overSsh(['onpts', '-H', 'one']),
  'ssh, helper': overSsh(['onpts', '-H', 'alice@one']),
  'ssh, sudo': overSsh(['onpts', '--via', 'sudo', '-H', 'alice@one']),
  'root alone': by(['onpts', '--via', 'root']),
  master: by(['onpts', '--via', 'master']),
  'master, agent': by(['onpts-agent', '--via', 'master', '--as', 'alice']),
  'in tmux, master': by(['onpts', '--via', 'master'], 'alice'),
  'in tmux, ssh, master': overSsh(['onpts', '--via', 'master', '-H', 'alice@one']),
  'in tmux, tmux': by(['onpts', '--via', 'tmux'], 'alice'),
  'in tmux, ssh, tmux': overSsh(['onpts', '--via', 'tmux', '-H', 'alice@one']),
  'in tmux 3.1, tmux': by(['onpts', '--via', 'tmux'], 'alice'),
  'in kitty, kitty': by(['onpts', '--via', 'kitty'], 'alice'),
  'in neovim, neovim': by(['onpts', '--via', 'neovim'], 'alice'),

  library(terminal, input, timeoutMs) {
    const controller = new AbortController();
    const sending = send(terminal.name, null, { input, timeoutMs, as: 'alice', signal: controller.signal });
    const outcome = sending
      .catch((error) => error)
      .then(({ results, code }) => results[0] ?? { bytesTyped: 0, error: { code } });
    return { outcome, stop: () => controller.abort() };
  },
};

export function emulatorFor(sender) {
  return /^in ([^,]+),/.exec(sender)?.[1];
}

function command(argv, options, terminal, input, timeoutMs) {
  const timeout = timeoutMs === undefined ? [] : ['--timeout', timeoutMs / 1000];
  const running = run([...argv, '--json', '--force', ...timeout, terminal.number], { ...options, input });
  const outcome = running.then(({ status, stdout, stderr }) => {
    if (typeof status === 'string') return null;
    assert.doesNotMatch(stderr, /^\s+at /m);
    const { results, error } = JSON.parse(stdout);
    const result = results?.[0] ?? { bytesTyped: 0, error };
    assert.equal(status, result.error ? (result.bytesTyped > 0 ? 3 : 1) : 0, stdout);
    return result;
  });
  return { outcome, stop: (signal) => running.child.kill(signal) };
}
