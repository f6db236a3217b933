import type { Modes, ProcessEntry } from './backend.ts';
import type { ProcessDetails } from './process-details.ts';
import { baseName } from './text.ts';

export type Program = ProcessEntry & ProcessDetails;

export type ShellFamily = 'bash' | 'sh' | 'fish' | 'csh';

/** By the quoting that they understand. The `bash` family has `$'…'`, which ksh88 and older dash lack. */
const SHELLS = new Map<string, ShellFamily>([
  ...['bash', 'rbash', 'zsh'].map((name) => [name, 'bash'] as const),
  ...['sh', 'dash', 'ash', 'ksh', 'ksh93', 'mksh', 'oksh', 'pdksh', 'yash'].map((name) => [name, 'sh'] as const),
  ...['csh', 'tcsh', 'bsd-csh'].map((name) => [name, 'csh'] as const),
  ['fish', 'fish'],
]);
/** These leave line mode at their prompt, so in line mode they are running a builtin such as `read`. */
const EDITING_SHELLS = new Set(['bash', 'rbash', 'zsh', 'fish']);
const INTERPRETER = /^(python|pypy|perl|ruby|node|nodejs|php|lua|luajit|tclsh|wish|expect|Rscript)[\d.]*$/;
const OPTIONS_WITH_VALUE = new Set(['-o', '+o', '-O', '+O', '--rcfile', '--init-file', '--init-command']);
/** To other shells and to interpreters these letters are switches. */
const FISH_OPTIONS_WITH_VALUE = new Set(['-C', '-d', '-f', '-p']);

export function shellFamily(program: Program): ShellFamily | undefined {
  return SHELLS.get(program.command);
}

export function isPasswordPrompt(modes: Modes): boolean {
  return modes.lineMode && !modes.echo;
}

/** `foreground` is the foreground process group. `modes` is null where the terminal cannot be opened. */
export function isShellAtPrompt(foreground: Program[], modes: Modes | null): boolean {
  const [shell] = foreground;
  if (!shell || foreground.length > 1 || !shellFamily(shell) || firstOperand(shell) !== undefined) return false;
  if (shell.state === 'stopped') return false;
  if (modes && !modes.lineMode) return true;
  if (modes && EDITING_SHELLS.has(shell.command) && !shell.args?.includes('--noediting')) return false;
  return shell.state === 'sleeping';
}

/** Whether a program of that name, or a script of that name, is in the foreground process group. */
export function runsProgram(foreground: Program[], name: string): boolean {
  return foreground.some((program) => {
    const started = baseName(program.args?.[0] ?? program.command).replace(/^-/, '');
    const isShell = SHELLS.has(started);
    if ((isShell || INTERPRETER.test(started)) && baseName(firstOperand(program) ?? '') === name) return true;
    // A shell that waits for its child is not the one that reads.
    if (isShell && foreground.some(({ parent }) => parent === program.pid)) return false;
    return program.command === name || started === name;
  });
}

function firstOperand({ command, args }: Program): string | undefined {
  const words = args?.slice(1) ?? [];
  const takesValue = (word = ''): boolean =>
    OPTIONS_WITH_VALUE.has(word) || (command === 'fish' && FISH_OPTIONS_WITH_VALUE.has(word));
  return words.find((word, index) => !/^[-+]/.test(word) && !takesValue(words[index - 1]));
}
