import { keyboardOf } from '../../../core/keyboard.ts';
import {
  awaitsInput,
  interpreterIn,
  isInteractiveShell,
  isLineEditing,
  isShell,
  shellFamily,
  type Program,
} from '../../../core/programs.ts';
import type { Activity } from '../../../core/survey.ts';
import { receiversOf } from '../../../core/targets/receivers.ts';
import { baseName } from '../../../core/text.ts';
import { relayIn } from '../../shared/waiting/relay.ts';

/**
 * `program` takes bytes as they are. So does `plain`, which is a shell, or something that a shell has started. An
 * `editor` takes the byte after Ctrl-V as it is, and for an `own-editor` no such key is known.
 */
export type ReaderKind = 'program' | 'plain' | 'editor' | 'own-editor' | 'fish' | 'full-screen' | 'relay';

/** In the C locale some line editors take a byte above 127 for a Meta key, and zsh's turns it into a question mark. */
export async function fateOfHighBytes({ foreground }: Activity): Promise<'text' | 'keys' | 'lost'> {
  const [front] = foreground ?? [];
  const files = (await front?.probe?.libraries()) ?? [];
  // glibc maps a file for any other locale.
  if (!front || !files.includes('libc.so.6') || files.some((file) => /^(LC_CTYPE|locale-archive)/.test(file)))
    return 'text';
  if (front.command === 'zsh' && isInteractiveShell(front)) return 'lost';
  return /^(r?bash|tcsh)$/.test(front.command) || (await keyboardOf(front)).lineEditor ? 'keys' : 'text';
}

/** What will read the next line of a file. Undefined while that is open. `activity` has been examined. */
export async function nextReader(activity: Activity, isFirstLine: boolean): Promise<ReaderKind | undefined> {
  const { attached, foreground, queue, state } = activity;
  if (!queue || !foreground) return 'program';
  const { readers } = await receiversOf(activity);
  const shell = readers.find(isInteractiveShell);
  const asking = readers.find(awaitsInput);
  const withoutEditor = isFirstLine && !shell ? 'program' : 'plain';
  const keyboards = await Promise.all(readers.map(keyboardOf));
  const hasLineEditor = keyboards.some(({ lineEditor }) => lineEditor);
  const isBusy = !queue.empty || readers.some((reader) => reader.state === 'running');

  if (queue.modes.lineMode) {
    if (isFirstLine && !hasLineEditor && !attached.some(isShell)) return 'program';
    // A command of the file's may wait for a socket, and leave the line to the shell.
    return !isBusy && asking && (isFirstLine || shell || asking.blockage?.on === 'terminal')
      ? withoutEditor
      : undefined;
  }
  if (shell) {
    if (isBusy || !asking) return undefined;
    if (state !== 'idle') return state === 'unknown' ? undefined : 'plain';
    const family = shellFamily(shell);
    return !family ? 'own-editor' : family === 'fish' ? 'fish' : 'editor';
  }
  if (await relayIn(activity)) return 'relay';
  // Unlike a program that takes every key itself, a line editor such as readline leaves the signal keys on.
  const editsLine = isLineEditing(queue.modes) && queue.modes.signals.length > 0;
  if (editsLine && !hasLineEditor && (await Promise.all(readers.map(hasOwnEditor))).includes(true))
    return isBusy ? undefined : 'own-editor';
  if (!hasLineEditor && keyboards.some(({ terminfo }) => terminfo))
    return isFirstLine || !isBusy ? 'full-screen' : undefined;
  if (editsLine) return isBusy ? undefined : 'editor';
  return isFirstLine || !isBusy ? withoutEditor : undefined;
}

/** An interpreter without readline has an editor written in its language, as irb has. Only Python's all know Ctrl-V. */
async function hasOwnEditor({ probe }: Program): Promise<boolean> {
  const interpreter = interpreterIn(baseName((await probe?.executable()) ?? ''));
  return interpreter !== undefined && interpreter !== 'python';
}
