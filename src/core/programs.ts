import type { Modes, ProcessEntry } from './backend.ts';
import type { Blockage, ProcessDetails } from './process-details.ts';

/** `blockage` is there once somebody has asked, and null if the system does not say. */
export type Program = ProcessEntry & ProcessDetails & { blockage?: Blockage | null };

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
const EDITING_SHELLS = new Set(['bash', 'rbash', 'zsh', 'fish']);
const OPTIONS_WITH_VALUE = new Set(['-o', '+o', '-O', '+O', '--rcfile', '--init-file', '--init-command']);
/** To other shells and to interpreters these letters are switches. */
const FISH_OPTIONS_WITH_VALUE = new Set(['-C', '-d', '-f', '-p']);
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
  return shellFamily(program) !== undefined && firstOperand(program) === undefined;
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

/** `foreground` is the foreground process group. `modes` is null where the terminal cannot be opened. */
export function isShellAtPrompt(foreground: Program[], modes: Modes | null): boolean {
  const [shell] = foreground;
  if (!shell || foreground.length > 1 || !isInteractiveShell(shell) || shell.state === 'stopped') return false;
  if (modes && isLineEditing(modes)) return true;
  if (modes && EDITING_SHELLS.has(shell.command) && !shell.args?.includes('--noediting')) return false;
  if (!shell.blockage || !modes) return shell.state === 'sleeping';
  // Without an editor a shell takes commands in blocks, while `read` takes single bytes so as not to pass its line.
  return awaitsInput(shell) && shell.blockage.readSize !== 1;
}

/** Whether it is ready for input, as far as can be seen. */
export function awaitsInput({ state, blockage }: Program): boolean {
  return state === 'sleeping' && (!blockage || blockage.on === 'terminal' || blockage.on === 'events');
}

export async function withBlockage(program: Program): Promise<Program> {
  return program.blockage === undefined ? { ...program, blockage: (await program.probe?.blockage()) ?? null } : program;
}

/** The script of a shell or an interpreter. */
export function firstOperand({ command, args }: Program): string | undefined {
  const words = args?.slice(1) ?? [];
  const takesValue = (word = ''): boolean =>
    OPTIONS_WITH_VALUE.has(word) || (command === 'fish' && FISH_OPTIONS_WITH_VALUE.has(word));
  return words.find((word, index) => !/^[-+]/.test(word) && !takesValue(words[index - 1]));
}
