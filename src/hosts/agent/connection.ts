import { AsyncQueue } from '../../core/async-queue.ts';
import { OnptsError } from '../../core/errors.ts';
import type { Channel } from '../../core/host.ts';
import { lastLine, printable } from '../../core/text.ts';
import { LONGEST_TIMER_MS } from '../../core/time.ts';
import { encodeMessage, readMessages, type Field } from './wire.ts';

export interface RemoteProgram extends Channel {
  readonly status: Promise<number>;
  kill(): void;
}

interface Running {
  output: AsyncQueue<Buffer>;
  diagnostics: string;
  outputBytes: number;
  /** It is run for its result, so its silence counts as the host's. */
  isAwaited: boolean;
  exit?(status: number): void;
}

const DIAGNOSTICS_KEPT = 4096;
const MOST_UNREAD_OUTPUT = 256 * 1024 * 1024;
const GOODBYE_MS = 1000;

/** Matches the agent's replies to calls. Whatever goes wrong with it, every call is rejected with one clear error. */
export class AgentConnection {
  /** The agent's first message, which it sends unasked. */
  readonly greeting: Promise<Buffer[]>;
  readonly #channel: Channel;
  readonly #silenceMs: number;
  readonly #greetingMs: number;
  readonly #waiting: { resolve(fields: Buffer[]): void; reject(error: OnptsError): void }[] = [];
  readonly #programs = new Map<string, Running>();
  readonly #ended: Promise<void>;
  #watchdog: NodeJS.Timeout | undefined;
  #failure: OnptsError | undefined;
  #greeted = false;
  #lastProgramId = 0;

  constructor(channel: Channel, silenceMs: number, greetingMs = silenceMs) {
    this.#channel = channel;
    this.#silenceMs = silenceMs;
    this.#greetingMs = greetingMs;
    this.greeting = this.#expectReply();
    this.#ended = this.#receive();
  }

  call(...fields: Field[]): Promise<Buffer[]> {
    if (this.#failure) return Promise.reject(this.#failure);
    this.#channel.write(encodeMessage(fields));
    return this.#expectReply();
  }

  /** Makes a call that begins a program or the like, whose streams the agent then relays. */
  open(call: string, fields: Field[], isAwaited: boolean): RemoteProgram {
    const id = String(++this.#lastProgramId);
    const running: Running = { output: new AsyncQueue(), diagnostics: '', outputBytes: 0, isAwaited };
    const status = new Promise<number>((resolve) => (running.exit = resolve));
    this.#programs.set(id, running);
    // A failure shows as the end of the program's output.
    const tell = (...fields: Field[]): void => void this.call(...fields).catch(() => this.#finish(id, 128));
    tell(call, id, ...fields);
    return {
      status,
      output: (async function* () {
        for await (const chunk of running.output) {
          running.outputBytes -= chunk.length;
          yield chunk;
        }
      })(),
      write: (bytes) => tell('write', id, bytes),
      end: () => tell('end', id),
      kill: () => {
        running.output.close();
        if (this.#programs.has(id)) tell('kill', id);
      },
      diagnostics: () => this.#failure?.message ?? running.diagnostics,
    };
  }

  assertAlive(): void {
    if (this.#failure) throw this.#failure;
  }

  /** For an answer that breaks the protocol. */
  reject(problem: string): OnptsError {
    return this.#lose(`its answer makes no sense (${problem})`);
  }

  /** Resolves once the agent has left. Its timer keeps no process alive, so nobody has to wait for that. */
  close(): Promise<void> {
    this.#fail('it was closed');
    return new Promise<void>((resolve) => {
      void this.#ended.then(resolve);
      setTimeout(resolve, GOODBYE_MS).unref();
    }).then(() => this.#channel.kill?.());
  }

  #expectReply(): Promise<Buffer[]> {
    const reply = new Promise<Buffer[]>((resolve, reject) => this.#waiting.push({ resolve, reject }));
    if (this.#waiting.length === 1) this.#resetWatchdog();
    return reply;
  }

  #resetWatchdog(): void {
    clearTimeout(this.#watchdog);
    this.#watchdog = undefined;
    const programs = [...this.#programs.values()];
    if (this.#failure || (this.#waiting.length === 0 && programs.length === 0)) return;
    const silenceMs = this.#greeted ? this.#silenceMs : this.#greetingMs;
    const onSilence = (): void => {
      if (this.#watchdog !== watchdog) return;
      if (this.#waiting.length > 0 || programs.some(({ isAwaited }) => isAwaited))
        this.#lose(`no answer for ${silenceMs / 1000} s`);
      // The helper may rightly say nothing for hours, so a call that does nothing tests the connection.
      else this.call('end', 0).catch(() => undefined);
    };
    // After Ctrl-Z timers fire before input is read, so the input gets its turn first.
    const watchdog = setTimeout(() => setImmediate(onSilence), Math.min(silenceMs, LONGEST_TIMER_MS));
    this.#watchdog = watchdog;
  }

  async #receive(): Promise<void> {
    try {
      for await (const messages of readMessages(this.#channel.output)) {
        for (const message of messages) if (!this.#failure) this.#dispatch(message);
        if (this.#greeted) this.#resetWatchdog();
      }
      this.#lose(lastLine(this.#channel.diagnostics()).replace(/\.$/, '') || 'the connection closed');
    } catch (error) {
      this.reject(printable((error as Error).message));
    }
  }

  #dispatch([kind, ...fields]: Buffer[]): void {
    if (kind?.toString() === 'reply') {
      const waiting = this.#waiting.shift();
      if (!waiting) throw new Error('a reply to nothing');
      this.#greeted = true;
      waiting.resolve(fields);
      return;
    }
    const [id, bytes] = fields;
    const running = this.#programs.get(String(id));
    if (!running || !bytes) throw new Error('a message from no program');
    if (kind?.toString() === 'exit') this.#finish(String(id), Number(bytes.toString()));
    else if (kind?.toString() === 'diagnostics')
      running.diagnostics = (running.diagnostics + bytes.toString()).slice(-DIAGNOSTICS_KEPT);
    else if ((running.outputBytes += bytes.length) > MOST_UNREAD_OUTPUT)
      throw new Error('a program prints without end');
    else running.output.put(bytes);
  }

  #finish(id: string, status: number): void {
    this.#programs.get(id)?.output.close();
    this.#programs.get(id)?.exit?.(status);
    this.#programs.delete(id);
  }

  #lose(reason: string): OnptsError {
    const failure = this.#fail(reason);
    this.#channel.kill?.();
    return failure;
  }

  #fail(reason: string): OnptsError {
    const message = `${this.#greeted ? 'Lost the connection' : 'Cannot connect'}: ${reason}.`;
    const failure = (this.#failure ??= new OnptsError('HOST_UNREACHABLE', message));
    clearTimeout(this.#watchdog);
    for (const waiting of this.#waiting.splice(0)) waiting.reject(failure);
    for (const id of this.#programs.keys()) this.#finish(id, 128);
    this.#channel.end();
    return failure;
  }
}
