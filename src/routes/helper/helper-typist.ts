import type { Terminal } from '../../core/backend.ts';
import { connectionLostError } from '../../core/delivery/delivery.ts';
import type { Delivered, DeliveryOptions, Script, Stroke, Typist } from '../../core/delivery/typist.ts';
import { OnptsError, toReport, type ErrorReport } from '../../core/errors.ts';
import type { Channel } from '../../core/host.ts';
import { Mailbox } from '../../core/mailbox.ts';
import { lastLine } from '../../core/text.ts';
import { interruption, watch } from '../../core/time.ts';
import { encodeRequest, LARGEST_TEXT, type Reply, type Request } from '../../helper/protocol.ts';

const GOODBYE_MS = 2000;
let leaving: Promise<void> | undefined;

/** Until it has exited, an earlier helper is a root process below the caller, for which the next send could be refused. */
export async function earlierHelpersGone(): Promise<void> {
  if (leaving) await watch(leaving)(GOODBYE_MS);
}

/** Types through a helper that has said hello. */
export class HelperTypist implements Typist {
  /** The release of onpts that installed the helper. */
  readonly release: string;
  readonly #channel: Channel;
  readonly #inboxes = new Map<number, Mailbox<Reply>>();
  readonly #ended: Promise<void>;
  #loss: OnptsError | undefined;

  constructor(channel: Channel, replies: AsyncIterable<Reply>, release: string) {
    this.release = release;
    this.#channel = channel;
    this.#ended = this.#sort(replies);
  }

  async type(
    { name, identity }: Pick<Terminal, 'name' | 'identity'>,
    script: Script,
    options: DeliveryOptions,
  ): Promise<Delivered> {
    const { timeoutMs, dryRun, signal } = options;
    const id = this.#inboxes.size;
    const inbox = new Mailbox<Reply>();
    this.#inboxes.set(id, inbox);
    if (this.#loss) inbox.close();

    let strokes: AsyncIterator<Stroke> | undefined;
    let bytesGiven = 0;
    let bytesTyped = 0;
    let reasonToStop: ErrorReport | undefined;
    let isOver = false;
    const write = (request: Request): void => void (isOver || this.#channel.write(encodeRequest(request)));
    const stop = (reason: unknown): void => {
      reasonToStop ??= toReport(reason);
      write({ id, kind: 'stop' });
    };
    const give = (next: IteratorResult<Stroke>): void => {
      if (next.done || next.value === 'drain') return write({ id, kind: next.done ? 'end' : 'drain' });
      if (!dryRun) bytesGiven += next.value.length;
      write({ id, kind: 'text', bytes: next.value });
    };
    const onAbort = (): void => signal && stop(interruption(signal));

    write({ id, kind: 'open', opening: { name, identity, timeoutMs, dryRun } });
    signal?.addEventListener('abort', onAbort);
    if (signal?.aborted) onAbort();
    try {
      for await (const reply of inbox) {
        if ('bytesTyped' in reply) options.onProgress?.((bytesTyped = Math.min(reply.bytesTyped, bytesGiven)));
        if (reply.kind === 'result') return { bytesTyped, error: reasonToStop ?? reply.error };
        if (reply.kind === 'notice') options.onNotice?.(reply.message);
        if (reply.kind === 'ready') strokes = inPieces(script(reply.state));
        // Not awaited: the helper may end the send while the script waits for input.
        if (reply.kind === 'ready' || reply.kind === 'next') strokes?.next().then(give, stop);
      }
      return { bytesTyped, error: toReport(this.#loss && connectionLostError(this.#loss, bytesGiven - bytesTyped)) };
    } finally {
      isOver = true;
      inbox.close();
      signal?.removeEventListener('abort', onAbort);
    }
  }

  /** The helper goes on for a moment to write its log, which the caller need not wait for. */
  close(): Promise<void> {
    this.#channel.end();
    leaving = Promise.all([leaving, this.#ended]).then(() => undefined);
    return Promise.resolve();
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

async function* inPieces(strokes: AsyncIterator<Stroke>): AsyncGenerator<Stroke> {
  for (let next = await strokes.next(); !next.done; next = await strokes.next()) {
    const stroke = next.value;
    if (stroke === 'drain') yield stroke;
    else for (let at = 0; at < stroke.length; at += LARGEST_TEXT) yield stroke.subarray(at, at + LARGEST_TEXT);
  }
}
