import { run } from '../../src/operations/run/run.ts';
import { conda, privileged } from '../support/sandbox.js';
import { SHELLS, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

/** The command line of each shell. The tests' terminals answer no query, so fish 4 must not wait for that. */
export const ARGV = {
  ...SHELLS,
  mksh: ['mksh'],
  yash: ['yash', '--norcfile'],
  'fish 4': [conda('fish-4.6.0', 'fish'), '--features=no-query-term', ...SHELLS.fish.slice(1)],
};

const BOURNE = {
  isBourne: true,
  define: 'kept=value; alias short="echo alias"; greet() { echo "function $1"; }',
  unfinished: ['touch half-typed \\\n', 'touch half-typed &&\n', 'touch "half\n', 'for name in a b; do\n'],
  strict: 'set -euC',
  slowPrompt: `PS1='$(sleep 0.3)> '`,
  quote: (word) => `'${word.replaceAll("'", "'\\''")}'`,
};

const FISH = {
  define: 'set kept value; alias short="echo alias"; function greet; echo "function $argv"; end',
  unfinished: ['touch half-typed \\\r', 'touch half-typed &&\r', 'touch "half\r', 'for name in a b\r'],
  vi: 'fish_vi_key_bindings',
  slowPrompt: 'function fish_prompt; sleep 0.3; echo "> "; end',
  quote: (word) => `'${word.replace(/['\\]/g, '\\$&')}'`,
  isFish: true,
  survivesExit: true,
  complainsOnScreen: true,
};

/** How each shell spells things, and where the manual says that it differs. */
export const DIALECTS = {
  dash: BOURNE,
  bash: { ...BOURNE, vi: 'set -o vi' },
  zsh: { ...BOURNE, vi: 'bindkey -v', slowPrompt: 'precmd() { sleep 0.3; }' },
  ksh: { ...BOURNE, vi: 'set -o vi' },
  mksh: { ...BOURNE, vi: 'set -o vi' },
  yash: BOURNE,
  fish: FISH,
  'fish 4': FISH,
  tcsh: {
    define: `set kept=value; alias short echo alias; alias greet echo function`,
    unfinished: ['touch half-typed \\\n', 'foreach name (a b)\n'],
    vi: 'bindkey -v',
    strict: 'set noclobber',
    slowPrompt: 'alias precmd sleep 0.3',
    quote: (word) => `'${word.replace(/['\\]/g, "'\\$&'").replaceAll('\n', '\\\n')}'`,
    survivesExit: true,
    interrupted: 1,
  },
};

/** `describe`, once for each of these shells. */
export function inShells(names, title, body) {
  for (const name of names)
    privileged(`${title} in ${name}`, [ARGV[name][0], 'perl'], () => body(name, DIALECTS[name]));
}

export async function openShell(name, options) {
  const shell = await Terminal.running(ARGV[name], options);
  await shell.shows(/[>#$%] /);
  await until(() => shell.foreground()?.state === 'S', `${name} to wait for input`);
  return shell;
}

/** Runs in this process, which costs far less than the command line. A failure of onpts is a result too. */
export async function runHere(shell, command, options) {
  const { results } = await run(shell.number, command, options).catch((error) => {
    if (!error.results?.length) throw error;
    return error;
  });
  const [{ status, stdout, stderr, error }] = results;
  return { status, stdout, stderr, ...(error && { error }) };
}

/** Types a line at the keyboard, and waits until the shell has run it. */
export async function typeThere(shell, line) {
  const before = shell.screen.length;
  shell.press(`${line}; echo typed"-"there\n`);
  await until(
    () => shell.screen.includes('typed-there', before),
    () => `${line} to run: ${shell.screen.slice(-600)}`,
  );
}
