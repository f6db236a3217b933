import { readFileSync } from 'node:fs';
import { afterTest } from './cleanup.js';
import { grant, onpts, run, succeeds } from './run.js';
import { scratchDirectory } from './sandbox.js';
import { sshCommand } from './sshd.js';
import { killAndWait, SHELLS, Terminal } from './terminal.js';
import { until } from './until.js';

/** The file's text, or undefined while there is none. */
export function contentOf(path) {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}

export function becomes(path, expected) {
  return until(
    () => contentOf(path) === expected,
    () => `${JSON.stringify(expected)} in ${path}, which has ${JSON.stringify(contentOf(path))}`,
  );
}

/** A tmux server of the test's own with bash in its one pane. `tmux` is the command line of a client. */
export async function tmuxPane({ user = 'root', cwd = scratchDirectory() } = {}) {
  const tmux = ['tmux', '-f', '/dev/null', '-S', `${scratchDirectory()}/socket`];
  const ask = (...words) => succeeds(run([...tmux, ...words], { user, cwd }));
  const [path, server] = (await ask('new', '-dPF', '#{pane_tty} #{pid}', ...SHELLS.bash)).trim().split(' ');
  afterTest(() => killAndWait(Number(server), 'SIGTERM'));
  await until(async () => /[>#$] ?$/m.test(await ask('capture-pane', '-p')), 'a prompt in the pane');
  return { name: path.slice('/dev/'.length), tmux };
}

/** For each way in, a bash in `cwd` and the onpts that reaches it that way. */
export const WAYS_IN = {
  'as root': async (cwd) => [await Terminal.shell('bash', { cwd }), onpts],
  'through the helper': async (cwd) => {
    await grant('alice');
    return [await Terminal.shell('bash', { cwd, user: 'alice' }), by('helper', { user: 'alice' })];
  },
  'by the master': async (cwd) => [await Terminal.shell('bash', { cwd }), by('master')],
  'by tmux': async (cwd) => [await tmuxPane({ cwd, user: 'bob' }), by('tmux', { user: 'bob' })],
  'over ssh': async (cwd) => {
    const env = { ONPTS_SSH: await sshCommand() };
    return [await Terminal.shell('bash', { cwd }), (args) => onpts(['-H', 'one', ...args], { env })];
  },
};

function by(route, options) {
  return (args) => onpts(['--via', route, ...args], options);
}
