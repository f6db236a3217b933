import type { QueueState } from '../core/backend.ts';
import { once } from '../core/batch.ts';
import type { Chunk, ChunkSource, Delivered, DeliveryOptions } from '../core/delivery/sender.ts';
import { toReport } from '../core/errors.ts';
import { now } from '../core/time.ts';
import type { AuditLog } from './audit-log.ts';
import { badRequest, RequestReader, type Opening, type Reply, type Request } from './protocol.ts';

const MOST_SENDS = 4096;
const BETWEEN_PROGRESS_MS = 100;

export interface OpeningSender {
  type(opening: Opening, script: ChunkSource, options: DeliveryOptions): Promise<Delivered>;
}

export interface Services {
  reply: (message: Reply) => void;
  log: Pick<AuditLog, 'recordStart' | 'recordEnd' | 'recordBadRequest'>;
  /** Called at the first send, and at most once. */
  openSender: () => Promise<OpeningSender>;
}

/** Serves requests until the input ends or is malformed, and returns when no send is left. */
export async function serve(input: AsyncIterable<Buffer>, services: Services): Promise<void> {
  const shared = { ...services, openSender: once(services.openSender) };
  const reader = new RequestReader();
  const sends = new Map<number, Send>();

  function dispatch(request: Request): void {
    const send = sends.get(request.id);
    if (request.kind !== 'open') {
      if (!send) throw badRequest('a message belongs to no send');
      send.receive(request);
    } else if (send || sends.size >= MOST_SENDS) throw badRequest('it opens too many sends, or one twice');
    else sends.set(request.id, new Send(request.id, request.opening, shared));
  }

  try {
    for await (const chunk of input) reader.push(chunk).forEach(dispatch);
    reader.end();
  } catch (error) {
    await services.log.recordBadRequest(toReport(error));
    throw error;
  } finally {
    await Promise.all([...sends.values()].map((send) => send.stop()));
  }
}

/** One send to one terminal. It holds one chunk at most, since it asks for each. */
class Send {
  readonly #id: number;
  readonly #services: Services;
  readonly #stopper = new AbortController();
  readonly #finished: Promise<void>;
  #deliverChunk: ((chunk: Chunk | null) => void) | undefined;
  #wasAllowed = false;
  #bytesTyped = 0;
  #reportedAt = now();

  constructor(id: number, opening: Opening, services: Services) {
    this.#id = id;
    this.#services = services;
    this.#finished = this.#run(opening);
  }

  receive(request: Exclude<Request, { kind: 'open' }>): void {
    if (request.kind === 'stop') return this.#stopper.abort();
    const deliver = this.#deliverChunk;
    if (!deliver) throw badRequest('it sends text that was not asked for');
    this.#deliverChunk = undefined;
    deliver(request.kind === 'text' ? request.bytes : request.kind === 'drain' ? 'drain' : null);
  }

  stop(): Promise<void> {
    this.#stopper.abort();
    return this.#finished;
  }

  async #run(opening: Opening): Promise<void> {
    const { reply, log } = this.#services;
    const delivered: Delivered = await this.#type(opening).catch((error: unknown) => ({
      bytesTyped: 0,
      error: toReport(error),
    }));
    // A dry run that is not refused is only a question, which "onpts list" asks all day.
    if (!opening.dryRun || delivered.refusal)
      await log.recordEnd(opening.name, this.#wasAllowed, delivered).catch(() => undefined);
    reply({ kind: 'result', id: this.#id, ...delivered });
  }

  async #type(opening: Opening): Promise<Delivered> {
    const { name, timeoutMs, dryRun, overtake } = opening;
    const sender = await this.#services.openSender();
    return sender.type(opening, (state) => this.#chunks(state, dryRun ? undefined : name), {
      timeoutMs,
      dryRun,
      overtake,
      signal: this.#stopper.signal,
      onNotice: (message) => this.#services.reply({ kind: 'notice', id: this.#id, message }),
      onProgress: (bytesTyped) => this.#progress(bytesTyped),
    });
  }

  async *#chunks(state: QueueState, toRecord: string | undefined): AsyncGenerator<Chunk> {
    this.#wasAllowed = true;
    if (toRecord !== undefined) await this.#services.log.recordStart(toRecord);
    let chunk = await this.#ask({ kind: 'ready', id: this.#id, state });
    while (chunk !== null) {
      yield chunk;
      chunk = await this.#ask({ kind: 'next', id: this.#id, bytesTyped: this.#bytesTyped });
    }
  }

  #ask(question: Reply): Promise<Chunk | null> {
    return new Promise((resolve) => {
      this.#deliverChunk = resolve;
      this.#services.reply(question);
    });
  }

  #progress(bytesTyped: number): void {
    this.#bytesTyped = bytesTyped;
    if (now() - this.#reportedAt < BETWEEN_PROGRESS_MS) return;
    this.#reportedAt = now();
    this.#services.reply({ kind: 'progress', id: this.#id, bytesTyped });
  }
}
