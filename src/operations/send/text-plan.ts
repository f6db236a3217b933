import { assertLinesFit } from '../../core/delivery/pacing.ts';
import type { Chunk } from '../../core/delivery/sender.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { characterLength } from '../../core/text.ts';
import { sleep } from '../../core/time.ts';
import { clearLine } from '../shared/clear.ts';
import { CTRL_C, type Plan, type SendContext } from '../shared/plan.ts';
import { assertPasteable, bracketed } from './paste.ts';

export interface TextOptions {
  newline?: boolean;
  enter?: boolean;
  paste?: boolean;
  clear?: boolean;
}

const NOTHING = Buffer.alloc(0);
const LF = Buffer.from('\n');
const CR = Buffer.from('\r');
/** Programs take an Enter that follows text more closely for part of a paste. */
const BEFORE_ENTER_MS = 120;

/** `file` is the text of a file, which takes the place of the input. */
export function textPlan(text: Buffer | null, options: TextOptions, file?: string): Plan {
  if (text && options.paste) assertPasteable(text);
  const lineBreak = text && options.newline !== false && !options.enter ? LF : NOTHING;

  const plan: Plan = async function* (context) {
    const input = file === undefined ? pipedChunks(context, text, options) : fileChunks(context, file, options);
    const chunks = options.paste
      ? bracketed(text ?? NOTHING, input, lineBreak)
      : after(text && Buffer.concat([text, lineBreak]), input);

    // Whatever can be refused is refused before the first key, the clearing ones included.
    const first = await chunks.next();
    if (!first.done) assertLinesFit(context.terminalName, first.value, context.state);
    if (options.clear) yield* clearLine(context);

    const all = after(first.done ? null : first.value, chunks);
    yield* context.delayMs ? slowly(all, context) : all;

    if (options.enter) {
      yield 'drain';
      await sleep(BEFORE_ENTER_MS, context.signal);
      yield CR;
    }
  };
  return Object.assign(plan, { isInterrupt: text?.length === 1 && text.toString() === CTRL_C });
}

async function* after(first: Buffer | null, rest: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void> {
  if (first) yield first;
  yield* rest;
}

async function* fileChunks(context: SendContext, file: string, { paste }: TextOptions): AsyncGenerator<Buffer, void> {
  if (paste) yield Buffer.from(file);
  else yield* (await import('./file/literally.ts')).literally(file, context);
}

async function* pipedChunks(
  context: SendContext,
  text: Buffer | null,
  options: TextOptions,
): AsyncGenerator<Buffer, void> {
  const chunks = chunksOf(context, !text || options.paste === true);
  const first = await chunks.next();
  if (!first.done)
    yield* (await import('./input-warnings.ts')).withInputWarnings(after(first.value, chunks), context, options);
}

async function* chunksOf(context: SendContext, holdsUpText: boolean): AsyncGenerator<Buffer, void> {
  if (!context.input) return;
  const awaited = holdsUpText ? 'standard input' : 'standard input, which --no-stdin leaves alone';
  // A producer that has begun may pause as it likes: only silence from the start is worth a word.
  for (let onNotice = context.onNotice; ; onNotice = undefined) {
    const next = await new Wait(awaited, { ...context, onNotice }).for(context.input.next());
    if (next.done) return;
    yield Buffer.from(next.value.buffer, next.value.byteOffset, next.value.length);
  }
}

async function* slowly(chunks: AsyncIterable<Buffer>, { delayMs, signal }: SendContext): AsyncGenerator<Chunk> {
  let pauseMs = 0;
  for await (const chunk of chunks) {
    for (let offset = 0; offset < chunk.length; pauseMs = delayMs) {
      // A pause inside a paste marker would turn it into the Escape key.
      const isMarker = /^.\[20[01]~$/s.test(chunk.toString('latin1', offset, offset + 6)) && chunk[offset] === 0x1b;
      const end = offset + (isMarker ? 6 : characterLength(chunk, offset));
      await sleep(pauseMs, signal);
      yield chunk.subarray(offset, end);
      offset = end;
    }
  }
}
