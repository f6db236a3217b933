import type { Chunk } from '../../../core/delivery/sender.ts';
import { awaitsInput } from '../../../core/programs.ts';
import { examine, type Activity } from '../../../core/survey.ts';
import { now, sleep } from '../../../core/time.ts';
import type { SendContext } from '../plan.ts';
import { relayIn } from '../waiting/relay.ts';
import type { Reader, TypedLines } from './typed-lines.ts';

/** A program that takes longer over one line gets the rest typed ahead. */
const LONGEST_LINE_MS = 300;
/** Each line costs a look at the processes. */
const MOST_PACED_LINES = 200;
const [CTRL_C, LF, CR] = [0x03, 0x0a, 0x0d];
const [PASTE_START, PASTE_END] = ['\x1b[200~', '\x1b[201~'];

/**
 * Passes the chunks on, and notes who reads each line. A line waits until the program has dealt with the one before.
 * Otherwise it would arrive just as a line editor turns the kernel's echo on or off, and a piece of it would stand in
 * the middle of the output, where nothing could tell it from that. Behind a relay, only a new prompt shows that the
 * program is ready.
 */
export async function* lineByLine(
  chunks: AsyncIterable<Chunk>,
  context: SendContext,
  typed: TypedLines,
  hasNewPrompt: () => Promise<boolean>,
): AsyncGenerator<Chunk> {
  let reader = await readerOf(await context.activity());
  let [lines, isInPaste, keepsUp] = [0, false, reader !== 'busy'];
  const isPaced = (): boolean => keepsUp && lines < MOST_PACED_LINES;
  const look = async (): Promise<Reader> => {
    if (reader !== 'relay') return readerOf(await context.look());
    return (await hasNewPrompt()) ? 'relay' : 'busy';
  };

  for await (const chunk of chunks) {
    if (chunk === 'drain') {
      yield chunk;
      continue;
    }
    for (let rest = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length); rest.length > 0;) {
      if (typed.isAtLineStart && !isInPaste && lines++ > 0) {
        if (isPaced()) yield 'drain';
        const next = isPaced() ? await nextReader(look, context.signal) : 'busy';
        keepsUp = next !== 'busy';
        if (reader !== 'relay') reader = next;
      }
      const piece = isPaced() && !isInPaste ? rest.subarray(0, lengthOfLine(rest)) : rest;
      const [start, end] = [piece.lastIndexOf(PASTE_START), piece.lastIndexOf(PASTE_END)];
      if (start !== end) isInPaste = start > end;
      typed.record(piece, reader);
      yield piece;
      rest = rest.subarray(piece.length);
    }
  }
}

function lengthOfLine(bytes: Buffer): number {
  const end = bytes.findIndex((byte, at) => byte === LF || byte === CTRL_C || (byte === CR && bytes[at + 1] !== LF));
  return end < 0 ? bytes.length : end + 1;
}

async function nextReader(look: () => Promise<Reader>, signal?: AbortSignal): Promise<Reader> {
  for (const began = now(); ; await sleep((now() - began) / 4, signal)) {
    const reader = await look();
    if (reader !== 'busy' || now() - began > LONGEST_LINE_MS) return reader;
  }
}

async function readerOf(sight: Activity): Promise<Reader> {
  const activity = await examine(sight);
  const { foreground, queue } = activity;
  if (!queue?.empty || !foreground?.some(awaitsInput)) return 'busy';
  if (!queue.modes.lineMode) return (await relayIn(activity)) ? 'relay' : 'editor';
  if (!queue.modes.echo) return 'silent';
  // A server waits for events too, and may never read its terminal.
  return foreground.some(({ blockage }) => blockage?.on === 'terminal') ? 'kernel' : 'busy';
}
