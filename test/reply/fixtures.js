// Programs in the windows of real emulators, and the library's calls on them.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { keys, send } from '../../src/index.ts';
import { paneOf, tmux } from '../emulators/fixtures.js';
import { conda, scratchDirectory } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { processes, Terminal } from '../support/terminal.js';
import { sleep, until } from '../support/until.js';

/** Long enough for a machine under load. */
export const TIMEOUT_MS = 25_000;
export const FISH_4 = conda('fish-4.6.0', 'fish');

const fish = (program) => (right) => [
  ...[program, '-C', "set fish_greeting; function fish_prompt; printf 'ready> '; end"],
  ...(right ? ['-C', "function fish_right_prompt; printf '[right]'; end"] : []),
];

/** The command line of each shell, with a right prompt or without. All have the prompt "ready> ". */
export const SHELLS = {
  bash: () => ['bash', '--norc', '--noprofile'],
  zsh: (right) => ['env', ...(right ? ['RPS1=[right]'] : []), 'zsh', '-f'],
  fish: fish('fish'),
  [FISH_4]: fish(FISH_4),
  dash: () => ['dash', '-i'],
  mksh: () => ['mksh', '-i'],
};

export const PYTHON = { argv: ['python3', '-q'], prompt: '>>>' };

/** A program at its prompt. It is in a tmux of its own, of the given size, unless there is an `emulator`. */
export async function program({ argv, prompt = 'ready>', emulator, env, cwd = scratchDirectory(), ...size }) {
  emulator ??= await tmux('root', size);
  const terminal = await Terminal.running(argv, {
    emulator,
    cwd,
    env: { HOME: home(), TERM: 'xterm-256color', ...env },
  });
  if (emulator.user === 'root') terminal.shows = showsIn(await paneOf(terminal));
  await terminal.shows(prompt);
  await rests(terminal);
  return Object.assign(terminal, { emulator, cwd });
}

/** A terminal's own `shows` blocks this process, in which the library's sends run too. */
function showsIn(pane) {
  return (shown) => {
    let screen;
    const look = async () => {
      const { lines } = await pane.read({ scrollback: Infinity }, {});
      screen = lines
        .map(({ text }) => text)
        .join('\n')
        .trimEnd();
      return (typeof shown === 'string' ? screen.includes(shown) : shown.test(screen)) || sleep(30);
    };
    return until(look, () => `${shown} on\n${screen.slice(-2000)}`);
  };
}

export function shell(name = 'bash', { right, ...options } = {}) {
  return program({ argv: SHELLS[name](right), ...options });
}

/** bash behind a real ssh. */
export async function remoteShell(options) {
  const ssh = [...(await sshCommand()).split(' '), '-qt', 'there'];
  return program({ argv: [...ssh, "PS1='ready> ' LANG=C.UTF-8 HISTFILE= bash --norc --noprofile"], ...options });
}

/** Each program gets a history of its own. With these directories there, a new fish does not index every manual page. */
function home() {
  const directory = scratchDirectory();
  mkdirSync(join(directory, '.local/share/fish/generated_completions'), { recursive: true });
  mkdirSync(join(directory, '.cache/fish/generated_completions'), { recursive: true });
  return directory;
}

export function rests(terminal) {
  const isAsleep = () => processes().every(({ session, state }) => session !== terminal.leader.pid || state === 'S');
  return until(isAsleep, `the programs on ${terminal.name} to sleep`);
}

/** Presses keys, and waits until the screen shows their effect. */
export async function prepare(terminal, pressed, shown) {
  terminal.press(pressed);
  await terminal.shows(shown);
  await rests(terminal);
}

/** Sends text, or an array of keys, and gives the result. A failure shows the screen. */
export async function type(terminal, input, options) {
  const sending = (Array.isArray(input) ? keys : send)(terminal.name, input, { timeoutMs: TIMEOUT_MS, ...options });
  const { results } = await sending.catch((error) => {
    throw Object.assign(error, { message: `${error.message}\n${screenOf(terminal)}` });
  });
  return results[0];
}

export async function assertReply(terminal, input, expected, options) {
  const { reply } = await type(terminal, input, { reply: true, ...options });
  assert.equal(reply, expected, `${JSON.stringify(input)} gave ${JSON.stringify(reply)}\n${screenOf(terminal)}`);
}

/** The wait goes on although the screen comes to show `shown`, and for a few looks more. */
export async function assertNoMatch(terminal, input, pattern, shown, options) {
  const stop = new AbortController();
  const ending = type(terminal, input, { until: pattern, signal: stop.signal, ...options }).then(
    () => `a match\n${screenOf(terminal)}`,
    (error) => (error.code === 'INTERRUPTED' ? error.code : error.message),
  );
  await Promise.race([terminal.shows(shown), ending]);
  setTimeout(() => stop.abort(), 400);
  assert.equal(await ending, 'INTERRUPTED');
}

/** A file that a command in the terminal waits for, with `cat`, until `open` is called. */
export function gate(terminal, name = 'gate') {
  const path = join(terminal.cwd, name);
  execFileSync('mkfifo', [path]);
  return { open: (text = '') => writeFile(path, text) };
}

function screenOf(terminal) {
  try {
    return terminal.screen.trimEnd().split('\n').slice(-40).join('\n');
  } catch {
    return '(closed)';
  }
}
