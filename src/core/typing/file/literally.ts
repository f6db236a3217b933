// To a line editor a tab is a key. It has to be quoted there, and nowhere else. A quote that is typed ahead is used up
// by the kernel while a command runs, so a line with a tab waits until its reader asks for it.
import { once } from '../../batch.ts';
import { examine } from '../../survey.ts';
import type { Stage } from '../plan.ts';
import { Vigil } from '../vigil.ts';
import { spelledForFish } from './fish.ts';
import { nextReader, type Reader } from './next-reader.ts';

const CONTROL = /(?![\n\x80-\x9f])\p{Cc}/gu;

/** The bytes that bring `text` to the terminal's reader unchanged. Each chunk must be typed before the next is asked for. */
export async function* literally(text: string, stage: Stage): AsyncGenerator<Buffer, void> {
  const mustWait = hasControls(text) && !stage.isDryRun;
  const first = mustWait
    ? await awaitReader(stage, true)
    : await nextReader(await examine(await stage.activity()), true);
  if (mustWait && first === 'relay')
    stage.onNotice?.(`Warning: ${stage.terminalName} passes keys on, so tabs in the file may still complete there.`);
  // Only a shell or a REPL is likely to start another reader halfway.
  if (!mustWait || first === 'program' || first === 'full-screen' || first === 'relay') {
    yield Buffer.from(spelledFor(first, text));
    return;
  }

  const fishLines = once(() => linesOf(spelledForFish(text)));
  let plain = '';
  for (const [index, line] of linesOf(text).entries()) {
    if (!hasControls(line)) {
      plain += line;
      continue;
    }
    if (plain !== '') yield Buffer.from(plain);
    plain = '';
    const reader = await awaitReader(stage, false);
    yield Buffer.from(reader === 'fish' ? (fishLines()[index] ?? line) : spelledFor(reader, line));
  }
  yield Buffer.from(plain);
}

function spelledFor(reader: Reader | undefined, text: string): string {
  // To nano a line feed is Ctrl-J, which justifies the paragraph.
  if (reader === 'full-screen') return text.replaceAll('\n', '\r');
  // At the far end of a relay, Ctrl-V suits a line editor as well as line mode.
  return reader === 'editor' || reader === 'relay' ? text.replace(CONTROL, '\x16$&') : text;
}

function awaitReader(stage: Stage, isFirst: boolean): Promise<Reader> {
  const awaited = `the program on ${stage.terminalName} to ask for a line that has a tab`;
  return new Vigil(awaited, () => stage.look(), stage).until((activity) => nextReader(activity, isFirst), 2);
}

function hasControls(text: string): boolean {
  return text.search(CONTROL) >= 0;
}

function linesOf(text: string): string[] {
  return text.split(/(?<=\n)/);
}
