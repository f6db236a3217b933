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
const OTHER_SHELLS = new Set(['nu', 'xonsh', 'elvish']);
/** These have a line editor at their prompt, so without it they are running a builtin such as `read`. */
const EDITING_SHELLS = new Set(['bash', 'rbash', 'zsh', 'fish', ...OTHER_SHELLS]);
const OPTIONS_WITH_VALUE = new Set(['-o', '+o', '-O', '+O', '--rcfile', '--init-file', '--init-command']);
/** To other shells and to interpreters some of these are switches. */
const OWN_OPTIONS_WITH_VALUE = new Map([
  ['fish', ['-C', '-d', '-f', '-p']],
  [
    'nu',
    ['-e', '--execute', '-I', '--include-path', '--config', '--env-config', '--plugin-config', '-m', '--table-mode'],
  ],
  ['xonsh', ['--rc', '--shell-type', '-D']],
  ['elvish', ['-rc', '-db', '-sock', '-log']],
]);
const INTERPRETER = /^(python|pypy|perl|ruby|node|nodejs|php|lua|luajit|tclsh|wish|expect|Rscript)[\d.]*$/;
const LF = 0x0a;
const CR = 0x0d;

export function shellFamily({ command }: Pick<Program, 'command'>): ShellFamily | undefined {
  return SHELLS.get(command);
}

/** Any shell that onpts can see at its prompt. Only those with a family have a language that it writes. */
export function isShell(program: Pick<Program, 'command'>): boolean {
  return shellFamily(program) !== undefined || OTHER_SHELLS.has(program.command);
}

/** `python` for python3.11. */
export function interpreterIn(command: string): string | undefined {
  return INTERPRETER.exec(command)?.[1];
}

/** A shell that takes its commands from the terminal, and not from a script. */
export function isInteractiveShell(program: Program): boolean {
  // xonsh is itself the script of an interpreter.
  const isScript = interpreterIn(baseName(program.args?.[0] ?? '')) !== undefined;
  return isShell(program) && operandsOf(program).length <= (isScript ? 1 : 0);
}

export function isPasswordPrompt(modes: Modes): boolean {
  return modes.lineMode && !modes.echo;
}

/**
 * A line editor does its own echo, and either tells Enter from a line feed or takes Ctrl-C as a key. A `read` of
 * single keys only leaves line mode, and at most hides the echo.
 */
export function isLineEditing({ lineMode, echo, lineEnds, signals }: Modes): boolean {
  return !lineMode && !echo && (signals.length === 0 || !lineEnds.includes(LF) || !lineEnds.includes(CR));
}

/** Whether the modes are those of this shell's line editor. elvish's leaves Enter and the signal keys as they are. */
export function isShellEditing({ command }: Program, modes: Modes): boolean {
  return command === 'elvish' ? !modes.lineMode && !modes.echo : isLineEditing(modes);
}

/**
 * Whether all that could be seen fits a shell at its prompt. A survey also asks whether enough could be seen.
 * `foreground` is the foreground process group. `modes` is null where the terminal cannot be opened.
 */
export function isShellAtPrompt(foreground: Program[], modes: Modes | null): boolean {
  const [shell] = foreground;
  if (!shell || foreground.length > 1 || !isInteractiveShell(shell) || shell.state === 'stopped') return false;
  // An editor runs for a moment at each key. A shell that waits for a child has only been left in these modes.
  if (modes && isShellEditing(shell, modes)) return shell.blockage?.on !== 'other';
  if (modes && EDITING_SHELLS.has(shell.command) && !shell.args?.includes('--noediting')) return false;
  // Without an editor a shell takes commands in blocks, while `read` takes single bytes so as not to pass its line.
  return awaitsInput(shell) && shell.blockage?.readSize !== 1;
}

/** Whether it sleeps, and nothing shows that it waits for something other than input. */
export function awaitsInput({ state, blockage }: Program): boolean {
  return state === 'sleeping' && blockage?.on !== 'other' && blockage?.on !== 'nothing';
}

/** Whether the system showed what it waits for. */
export function isBlockageKnown({ blockage }: Program): boolean {
  return Boolean(blockage) && blockage?.on !== 'unknown';
}

export async function withBlockage(program: Program): Promise<Program> {
  return program.blockage === undefined ? { ...program, blockage: (await program.probe?.blockage()) ?? null } : program;
}

/** The arguments that are no options. The first is the script of a shell or an interpreter. */
export function operandsOf({ command, args }: Program): string[] {
  const words = args?.slice(1) ?? [];
  const takesValue = (word = ''): boolean =>
    OPTIONS_WITH_VALUE.has(word) || (OWN_OPTIONS_WITH_VALUE.get(command)?.includes(word) ?? false);
  return words.filter((word, index) => !/^[-+]/.test(word) && !takesValue(words[index - 1]));
}
