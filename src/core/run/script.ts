import { usageError } from '../errors.ts';
import { shellFamily, type Program } from '../programs.ts';
import { printable } from '../text.ts';
import { bourneScript } from './bourne-script.ts';
import { cshScript } from './csh-script.ts';
import { fishScript } from './fish-script.ts';
import type { Recipe, Script } from './recipe.ts';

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

export interface Order {
  command: string;
  /** Standard error goes with standard output. */
  isMerged?: boolean;
}

/** How that shell runs the command. */
export function scriptFor(shell: Program, { command, isMerged }: Order, base: string): Script {
  const shown = `onpts run: ${command.trim()}`.split('\n').map(printable);
  const recipe: Recipe = { command, base, errors: `${base}.${isMerged ? 'out' : 'err'}`, shown };
  const family = shellFamily(shell);
  if (family === 'fish') return fishScript(recipe);
  if (family === 'csh') return cshScript(recipe);
  if (shell.command === 'zsh' || shell.command === 'yash') return bourneScript(recipe, shell.command);
  return bourneScript(recipe, family ?? 'sh');
}
