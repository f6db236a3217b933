// A command may start an interactive shell, or become one. That shell would write to our pipes for good.
import type { Chunk } from '../../core/delivery/sender.ts';
import { awaitsInput, isInteractiveShell, shellFamily, type Program, type ShellFamily } from '../../core/programs.ts';
import { examine, type Activity } from '../../core/survey.ts';
import { baseName } from '../../core/text.ts';
import { eraseKeys } from '../shared/clear.ts';
import type { SendContext } from '../shared/plan.ts';
import { quotePath } from '../shared/quoting.ts';
import { holdsPipe, openFiles } from './held-pipes.ts';
import type { Run } from './start.ts';

/** These are interactive wherever their output goes, and then have a line editor. */
const ALWAYS_EDITING = new Set(['zsh', 'fish']);

/**
 * The shell in the foreground that waits for commands from the terminal, unless it is the one that has the run.
 * `activity` must have been examined. `isReplaced` says that the process of that first shell runs another program now.
 */
export async function findNewShell(run: Run, activity: Activity, isReplaced: boolean): Promise<Program | undefined> {
  const { foreground, attached, queue, state, terminal } = activity;
  const first = run.shell.program;
  const shell = foreground?.findLast((program) => isInteractiveShell(program) && awaitsInput(program));
  if (!shell || !queue?.empty || (shell.pid === first.pid && !isReplaced)) return undefined;
  if (!queue.modes.lineMode) return state === 'idle' ? shell : undefined;

  // The others have no prompt while their output is a pipe, but still take commands. A script that such a shell reads
  // from its standard input may ask a question at the terminal, and that looks the same but for the files that it holds.
  if (ALWAYS_EDITING.has(shell.command) || run.readInput || state === 'password') return undefined;
  if (shell.blockage?.on === 'unknown') return undefined;
  if (attached.some(({ parent, group }) => parent === shell.pid && group === shell.group)) return undefined;
  if (shell.pid === first.pid) return shell;
  const files = await openFiles(run.shell.backend, [shell.pid]);
  return files?.some(({ path }) => path === terminal.path) ? shell : undefined;
}

/** Types the line that turns the new shell's output to its terminal, if it still waits there and needs that. */
export async function* giveTerminalBack(context: SendContext, run: Run, pid: number): AsyncGenerator<Chunk> {
  const activity = await examine(await context.activity());
  const shell = await findNewShell(run, activity, pid === run.shell.program.pid);
  const family = shell && shellFamily(shell);
  if (shell?.pid !== pid || !family) return;
  const files = await openFiles(context.backend, [pid]);
  if (files && !holdsPipe(files, run.id, 'out', 'err')) return;

  const hasOwnName = files?.some(({ path }) => path === activity.terminal.path) ?? true;
  const line = restoringLine(family, await restartWords(shell), hasOwnName);
  yield Buffer.concat([eraseKeys((activity.queue ?? context.state).modes, true), Buffer.from(` ${line}\n`)]);
}

/** A shell that took itself for a script's is started again, and so is one that cannot redirect itself. */
function restoringLine(family: ShellFamily, words: string[], hasOwnName: boolean): string {
  const again = `exec ${words.map((word) => quotePath(word, family) || "''").join(' ')}`;
  if (family === 'csh') return `${again} >& /dev/tty`;
  // Standard input has the terminal's own name, which some programs prefer. But as /dev/tty it may be read-only, and
  // ksh will not write to a copy of it.
  const redirections = hasOwnName && family !== 'sh' ? '>&0 2>&0' : '>/dev/tty 2>&1';
  if (family === 'fish') return `${again} ${redirections}`;
  return `exec ${redirections}; case $- in *i*) ;; *) ${again} ;; esac`;
}

/** The command line that starts this shell once more. */
async function restartWords({ command, args, probe }: Program): Promise<string[]> {
  const [name = command, ...options] = args ?? [];
  const program = name.replace(/^-/, '');
  const executable = await probe?.executable();
  // A shell goes by the name that it is called by, so a link such as `sh` is kept.
  const path = executable && baseName(executable) === baseName(program) ? executable : program;
  return [path, ...(program === name ? [] : ['-l']), ...options];
}
