import { usageError } from '../../../core/errors.ts';
import { shellFamily, type Program } from '../../../core/programs.ts';
import { printable } from '../../../core/text.ts';
import { bourneScript } from './bourne.ts';
import { cshScript } from './csh.ts';
import { fishScript } from './fish.ts';
import type { Script, ScriptOptions } from './script.ts';

const EXEC_SHELL =
  /(?:^|[;&|\n])\s*exec\s+(?:-l\s+)?(?:\S*\/)?(?:(?:ba|da|a|z|k|mk|c|tc|fi)?sh|"?\$\{?(?:SHELL|0)\}?"?)(?: +-[-\w]+)*\s*$/;

/** A job that is put in the background may stop by itself, when it touches the terminal. */
export const mayStartJob = (command: string): boolean => /[^&>|]&(?![&>])/.test(command);

export function assertRunnable(command: string): void {
  if (command.trim() === '') throw usageError('Name a command to run, as in "onpts run 2 make test".');
  if (command.includes('\0')) throw usageError('The command holds a NUL byte, which no shell can take.');
  if (EXEC_SHELL.test(command)) {
    throw usageError(
      'A shell that "exec" starts here would have no terminal for its output. Type that with "onpts send" instead.',
    );
  }
}

export interface RunRequest {
  command: string;
  /** Standard error goes with standard output. */
  isMerged?: boolean;
}

/** How that shell runs the command. */
export function scriptFor(shell: Program, { command, isMerged }: RunRequest, base: string): Script {
  const shown = `onpts run: ${command.trim()}`.split('\n').map(printable);
  const scriptOptions: ScriptOptions = { command, base, errors: `${base}.${isMerged ? 'out' : 'err'}`, shown };
  const family = shellFamily(shell);
  if (family === 'fish') return fishScript(scriptOptions);
  if (family === 'csh') return cshScript(scriptOptions);
  if (shell.command === 'zsh' || shell.command === 'yash') return bourneScript(scriptOptions, shell.command);
  return bourneScript(scriptOptions, family ?? 'sh');
}
