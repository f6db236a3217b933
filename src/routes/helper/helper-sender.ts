import { AsyncQueue } from '../../core/async-queue.ts';
import type { Terminal } from '../../core/backend.ts';
import { connectionLostError } from '../../core/delivery/delivery.ts';
import type { Chunk, ChunkSource, Delivered, DeliveryOptions, Sender } from '../../core/delivery/sender.ts';
import { OnptsError, toReport, type ErrorReport } from '../../core/errors.ts';
import type { Channel } from '../../core/host.ts';
import { lastLine } from '../../core/text.ts';
import { interruption, LONGEST_TIMER_MS, watch } from '../../core/time.ts';
import { encodeRequest, LARGEST_TEXT, type Reply, type Request } from '../../helper/protocol.ts';

const GOODBYE_MS = 2000;
/** Room for a scan of a crowded machine, and for a log that is busy. */
const SILENCE_MS = 6000;
let leaving: Promise<void> | undefined;

/** Until it has exited, an earlier helper is a root process below the caller, for which the next send could be refused. */
export async function earlierHelpersGone(): Promise<void> {
  if (leaving) await watch(leaving)(GOODBYE_MS);
}

/** Types through a helper that has said hello. */
export class HelperSender implements Sender {
  /** The release of onpts that installed the helper. */
  readonly release: string;
  readonly #channel: Channel;
  readonly #inboxes = new Map<number, AsyncQueue<Reply>>();
  readonly #ended: Promise<void>;
  #loss: OnptsError | undefined;

  constructor(channel: Channel, replies: AsyncIterable<Reply>, release: string) {
    this.release = release;
    this.#channel = channel;
    this.#ended = this.#sort(replies);
  }

  async type(
    { name, identity, pin }: Pick<Terminal, 'name' | 'identity' | 'pin'>,
    script: ChunkSource,
    options: DeliveryOptions,
  ): Promise<Delivered> {
    const { timeoutMs, dryRun, overtake, signal } = options;
    const id = this.#inboxes.size;
    const inbox = new AsyncQueue<Reply>();
    this.#inboxes.set(id, inbox);
    if (this.#loss) inbox.close();

    let chunks: AsyncIterator<Chunk> | undefined;
    let bytesGiven = 0;
    let bytesTyped = 0;
    let reasonToStop: ErrorReport | undefined;
    let isOver = false;
    let watchdog: NodeJS.Timeout | undefined;
    // The helper bounds its own waits, so it is given up only when it is silent for longer than that.
    const expectReply = (): void => {
      clearTimeout(watchdog);
      const limitMs = reasonToStop ? 0 : timeoutMs;
      if (limitMs === undefined) return;
      watchdog = setTimeout(() => setImmediate(giveUp, watchdog), Math.min(limitMs + SILENCE_MS, LONGEST_TIMER_MS));
    };
    const giveUp = (timer: unknown): void => void (timer === watchdog && !isOver && this.#abandon(reasonToStop));
    const write = (request: Request): void => {
      if (isOver) return;
      this.#channel.write(encodeRequest(request));
      expectReply();
    };
    const stop = (reason: unknown): void => {
      reasonToStop ??= toReport(reason);
      write({ id, kind: 'stop' });
    };
    const give = (next: IteratorResult<Chunk>): void => {
      if (next.done || next.value === 'drain') return write({ id, kind: next.done ? 'end' : 'drain' });
      if (!dryRun) bytesGiven += next.value.length;
      write({ id, kind: 'text', bytes: next.value });
    };
    const onAbort = (): void => signal && stop(interruption(signal));

    write({ id, kind: 'open', opening: { name, identity, isPinned: pin && true, timeoutMs, dryRun, overtake } });
    signal?.addEventListener('abort', onAbort);
    if (signal?.aborted) onAbort();
    try {
      for await (const reply of inbox) {
        expectReply();
        if ('bytesTyped' in reply) options.onProgress?.((bytesTyped = Math.min(reply.bytesTyped, bytesGiven)));
        if (reply.kind === 'result') {
          const { error, refusal, blindSpots } = reply;
          return reasonToStop ? { bytesTyped, error: reasonToStop } : { bytesTyped, error, refusal, blindSpots };
        }
        if (reply.kind === 'notice') options.onNotice?.(reply.message);
        if (reply.kind === 'ready') chunks = inPieces(script(reply.state));
        // Not awaited: the helper may end the send while the script waits for input.
        if (reply.kind !== 'ready' && reply.kind !== 'next') continue;
        if (!reasonToStop) watchdog = void clearTimeout(watchdog);
        chunks?.next().then(give, stop);
      }
      return { bytesTyped, error: toReport(this.#loss && connectionLostError(this.#loss, bytesGiven - bytesTyped)) };
    } finally {
      isOver = true;
      clearTimeout(watchdog);
      inbox.close();
      signal?.removeEventListener('abort', onAbort);
    }
  }

  /** The caller need not wait for the helper's exit. */
  close(): Promise<void> {
    this.#channel.end();
    leaving = Promise.all([leaving, this.#ended]).then(() => undefined);
    return Promise.resolve();
  }

  #abandon({ code, message }: ErrorReport = { code: 'TIMEOUT', message: 'Timed out.' }): void {
    this.#loss ??= new OnptsError(code, `${message} The helper does not answer.`);
    this.#channel.end();
    this.#channel.kill?.();
    for (const inbox of this.#inboxes.values()) inbox.close();
  }

  async #sort(replies: AsyncIterable<Reply>): Promise<void> {
    for await (const reply of replies) {
      if (reply.kind === 'refused') this.#loss = new OnptsError(reply.error.code, reply.error.message);
      else if (reply.kind !== 'hello') this.#inboxes.get(reply.id)?.put(reply);
    }
    const lastWords = lastLine(this.#channel.diagnostics());
    this.#loss ??= new OnptsError('SYSTEM_ERROR', `The helper stopped answering. ${lastWords}`.trim());
    this.#channel.end();
    for (const inbox of this.#inboxes.values()) inbox.close();
  }
}

async function* inPieces(chunks: AsyncIterator<Chunk>): AsyncGenerator<Chunk> {
  for (let next = await chunks.next(); !next.done; next = await chunks.next()) {
    const chunk = next.value;
    if (chunk === 'drain') yield chunk;
    else for (let at = 0; at < chunk.length; at += LARGEST_TEXT) yield chunk.subarray(at, at + LARGEST_TEXT);
  }
}
