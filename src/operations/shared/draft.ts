// A draft is what somebody has half typed at a prompt, with the earlier lines of an unfinished command. A line of ours
// must never complete it.
//
// SIGINT drops a draft in fish and csh. In a Bourne shell a trap can prevent that, and nothing outside shows whether it
// did. So a marker is first added to the draft. If SIGINT drops both, our line runs. If not, the marker makes a syntax
// error of the whole, which drops the draft as well, and the line is typed again.
import type { Chunk } from '../../core/delivery/sender.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { OnptsError } from '../../core/errors.ts';
import { encodeBytes, lastLine } from '../../core/text.ts';
import { now } from '../../core/time.ts';
import { eraseKeys } from './clear.ts';
import type { SendContext } from './plan.ts';
import type { Shell } from './shell.ts';

/** Unfinished, and an error with any line that we type after it. */
const MARKER = ':|case ';
/** An error by itself, and after an open quote of any kind. */
const SYNTAX_ERROR = ' >)\'>)">)`>)\n';
/** A shell that has read a line and rests this long has not taken it for a command. */
const REJECTED_MS = 400;
const LOOK_MS = 50;

export interface ShellCommand {
  /** One line in the shell's own language. To type it twice must do no harm. */
  text: string;
  /** Whether the shell has taken it. It may wait up to `ms` for that. With 0 the answer must be up to date. */
  hasStarted(ms: number): Promise<boolean>;
  /** Sends the shell SIGINT, for a caller that has a faster way than to start a program. */
  interrupt?(): Promise<unknown>;
}

/** Drops the draft and types the command. Returns false if the shell has read the line and not taken it. */
export async function* typeCommand(
  context: SendContext,
  shell: Shell,
  command: ShellCommand,
): AsyncGenerator<Chunk, boolean> {
  if (context.isDryRun) return true;
  const { modes } = shell.before.queue ?? context.state;
  const erase = eraseKeys(modes, true);
  const keys = (start: Uint8Array, text: string): Buffer => Buffer.concat([start, encodeBytes(text)]);
  const isBourne = shell.family === 'sh' || shell.family === 'bash';

  if (isBourne) {
    // In line mode the end-of-file key hands an unfinished line to the shell.
    if (modes.lineMode && modes.endOfFile === null) throw draftError(shell, 'the terminal has no end-of-file key');
    yield keys(erase, MARKER + (modes.lineMode ? String.fromCharCode(modes.endOfFile ?? 0) : ''));
  }
  await shell.rest(context);
  await shell.rest(context, command.interrupt?.() ?? interrupt(shell));
  context.onLineDropped?.();

  // Shells that can keep a command out of their history do so for a leading space.
  const line = ` ${command.text}\n`;
  if (isBourne) {
    // Erasing would take the marker too. So a key that somebody has just pressed, or vi's command mode, must make a
    // syntax error of this line as well.
    yield encodeBytes(` if :; then ${command.text}; fi\n`);
    if (await isTaken(context, shell, command)) return true;
    yield keys(erase, SYNTAX_ERROR);
    await shell.rest(context);
  }
  yield keys(erase, line);
  return isTaken(context, shell, command);
}

async function isTaken(context: SendContext, shell: Shell, command: ShellCommand): Promise<boolean> {
  const { name } = shell.terminal;
  const wait = new Wait(`the shell on ${name} to start the command`, context);
  for (let restingSince: number | undefined; !(await command.hasStarted(LOOK_MS)); await wait.pause()) {
    const state = await shell.state();
    restingSince = state?.isResting ? (restingSince ?? now()) : undefined;
    if (state && now() - (restingSince ?? Infinity) < REJECTED_MS) continue;
    if (await command.hasStarted(0)) return true;
    if (state) return false;
    throw new OnptsError('HANGUP', `The shell on ${name} has gone, and did not start the command.`);
  }
  return true;
}

/** Not by Ctrl-C, at which some line editors drop the current line alone, marker and all. */
async function interrupt(shell: Shell): Promise<void> {
  const { status, stderr } = await shell.backend.host.run(['sh', '-c', `kill -2 ${shell.program.pid}`]);
  if (status !== 0) throw draftError(shell, `the shell cannot be signalled (${lastLine(stderr)})`);
}

function draftError({ terminal }: Shell, cause: string): OnptsError {
  return new OnptsError('NOT_AT_PROMPT', `Cannot drop what may be half typed on ${terminal.name}: ${cause}.`);
}
