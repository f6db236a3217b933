import { keyboardOf } from '../../../core/keyboard.ts';
import { isLineEditing, type Program } from '../../../core/programs.ts';
import type { Activity } from '../../../core/survey.ts';

/**
 * The foreground program, if there is one, that may pass keys on to somewhere out of sight, as ssh and a tmux client
 * do. Such a program listens to the keyboard and to the far end at once. A database client takes turns instead: it
 * edits a line, and then waits for its server. A program whose files cannot be seen may be a relay.
 */
export async function relayIn({ foreground, queue, terminal }: Activity): Promise<Program | undefined> {
  const isEditing = queue !== null && isLineEditing(queue.modes);
  // A relay has to pass Ctrl-C on, and so cannot leave it to the terminal as readline does.
  const keepsSignals = isEditing && queue.modes.signals.length > 0;
  for (const program of foreground ?? []) {
    const { blockage, probe } = program;
    // Under Yama a plain read passes for `events` if the program has a socket. In a line editor it reads the terminal.
    if (!blockage?.isPolling && (blockage?.on !== 'events' || isEditing)) continue;
    const outlets = await probe?.outlets(terminal.path);
    if (!outlets || outlets.includes('terminal') || (outlets.includes('socket') && !keepsSignals)) return program;
  }
  return undefined;
}

/** Whether the program in front has left its line editor, and waits for a server or a timer instead of the keyboard. */
export async function isAwaitingAnswer(activity: Activity): Promise<boolean> {
  const { foreground, queue, terminal } = activity;
  const front = foreground?.[0];
  if (!queue?.modes.lineMode || front?.blockage?.on !== 'events' || !front.blockage.isPolling) return false;
  if (await front.probe?.ignoresTerminal(terminal.path)) return true;
  return (await keyboardOf(front)).lineEditor && (await relayIn(activity)) === front;
}
