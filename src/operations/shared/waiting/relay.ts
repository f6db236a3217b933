import { keyboardOf } from '../../../core/keyboard.ts';
import type { Program } from '../../../core/programs.ts';
import type { Activity } from '../../../core/survey.ts';

/**
 * The foreground program, if there is one, that may pass keys on to somewhere out of sight, as ssh and a tmux client
 * do. Such a program waits for several files at once, and one of them is a socket or another terminal.
 */
export async function relayIn({ foreground, queue, terminal }: Activity): Promise<Program | undefined> {
  for (const program of foreground ?? []) {
    if (program.blockage?.on !== 'events') continue;
    const outlets = (await program.probe?.outlets(terminal.path)) ?? [];
    if (outlets.includes('terminal')) return program;
    // A client such as psql is no relay: it leaves its line editor until the server has answered.
    const isEditing = queue && !queue.modes.lineMode && queue.modes.signals.length > 0;
    if (outlets.includes('socket') && !(isEditing && (await keyboardOf(program)).lineEditor)) return program;
  }
  return undefined;
}
