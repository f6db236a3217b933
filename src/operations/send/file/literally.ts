// To a line editor a tab is a key. It has to be quoted there, and nowhere else. A quote that is typed ahead is used up
// by the kernel while a command runs, so a line with a tab waits until its reader asks for it.
import { once } from '../../../core/batch.ts';
import { OnptsError, unsupportedError } from '../../../core/errors.ts';
import { examine } from '../../../core/survey.ts';
import type { SendContext } from '../../shared/plan.ts';
import { Poller } from '../../shared/waiting/poller.ts';
import { spelledForFish } from './fish.ts';
import { fateOfHighBytes, nextReader, type ReaderKind } from './next-reader.ts';

// These apply to bytes, each held in one character.
const CONTROLS = /[^\n -\xff]/g;
const CONTROLS_AND_HIGH_BYTES = /[^\n -~]/g;

/** The bytes that bring `text` to the terminal's reader unchanged. Each chunk must be typed before the next is asked for. */
export async function* literally(text: string, context: SendContext): AsyncGenerator<Buffer, void> {
  const bytes = Buffer.from(text).toString('latin1');
  const activity = await examine(await context.activity());
  const fate = bytes.length > text.length ? await fateOfHighBytes(activity) : 'text';
  if (fate === 'lost') {
    throw new OnptsError(
      'FILE_ENCODING',
      `The shell on ${context.terminalName} is in the C locale, and would lose the file's letters beyond ASCII.\nFirst run: onpts ${context.terminalName} export LC_ALL=C.UTF-8`,
    );
  }
  const keys = fate === 'keys' ? CONTROLS_AND_HIGH_BYTES : CONTROLS;
  const mustWait = bytes.search(keys) >= 0 && !context.isDryRun;
  const first = await (mustWait ? awaitReader(context, true) : nextReader(activity, true));
  if (mustWait && first === 'relay')
    context.onNotice?.(
      `Warning: ${context.terminalName} passes keys on, so tabs in the file may still complete there.`,
    );
  // Only a shell or a REPL is likely to start another reader halfway.
  if (!mustWait || first === 'program' || first === 'full-screen' || first === 'relay') {
    yield spelledFor(first, bytes, CONTROLS);
    return;
  }

  const fishLines = once(() => linesOf(spelledForFish(text)));
  let plain = '';
  for (const [index, line] of linesOf(bytes).entries()) {
    if (line.search(keys) < 0) {
      plain += line;
      continue;
    }
    if (plain !== '') yield Buffer.from(plain, 'latin1');
    plain = '';
    const reader = await awaitReader(context, false);
    if (reader === 'fish') yield Buffer.from(fishLines()[index] ?? '');
    // The file may have changed the locale, or started a program with another.
    else
      yield spelledFor(
        reader,
        line,
        keys !== CONTROLS && (await fateOfHighBytes(await context.look())) === 'keys' ? keys : CONTROLS,
      );
  }
  yield Buffer.from(plain, 'latin1');
}

function spelledFor(reader: ReaderKind | undefined, bytes: string, keys: RegExp): Buffer {
  // To nano a line feed is Ctrl-J, which justifies the paragraph.
  if (reader === 'full-screen') return Buffer.from(bytes.replaceAll('\n', '\r'), 'latin1');
  // At the far end of a relay, Ctrl-V suits a line editor as well as line mode.
  return Buffer.from(reader === 'editor' || reader === 'relay' ? bytes.replace(keys, '\x16$&') : bytes, 'latin1');
}

/** The reader of a line that has to be quoted. Throws if no way to quote it is known. */
async function awaitReader(context: SendContext, isFirst: boolean): Promise<ReaderKind> {
  const name = context.terminalName;
  const poller = new Poller(
    `the program on ${name} to ask for the next line of the file`,
    () => context.look(),
    context,
  );
  const reader = await poller.until((activity) => nextReader(activity, isFirst), 2);
  if (reader !== 'own-editor') return reader;
  throw unsupportedError(
    `The program on ${name} has a line editor of its own, which would take a tab or another control character in the file for a key.\nIf it knows bracketed paste, add --paste --enter. Otherwise turn tabs into spaces: expand FILE | onpts --file - ${name}`,
  );
}

function linesOf(text: string): string[] {
  return text.split(/(?<=\n)/);
}
