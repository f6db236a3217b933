import { AsyncQueue } from '../../core/async-queue.ts';
import type { Channel } from '../../core/host.ts';
import { LONGEST_TIMER_MS } from '../../core/time.ts';
import type { AgentConnection } from './connection.ts';
import type { Field } from './wire.ts';

export type Stream = Required<Channel>;

interface Running {
  output: AsyncQueue<Buffer>;
  diagnostics: string;
  unreadBytes: number;
  /** It is run for its result, so its silence counts as the host's. */
  isAwaited: boolean;
  exit?(status: number): void;
}

const DIAGNOSTICS_KEPT = 4096;
const MOST_UNREAD_OUTPUT = 256 * 1024 * 1024;
const KILLED = 128;

/** The programs and sockets whose bytes the agent relays. A lost connection shows as the end of their output. */
export class AgentStreams {
  readonly #connection: AgentConnection;
  readonly #silenceMs: number;
  readonly #running = new Map<string, Running>();
  #lastId = 0;
  #watchdog: NodeJS.Timeout | undefined;

  constructor(connection: AgentConnection, silenceMs: number) {
    this.#connection = connection;
    this.#silenceMs = silenceMs;
    connection.listener = {
      onMessage: (message) => this.#receive(message),
      onFailure: () => this.#running.forEach((_, id) => this.#finish(id, KILLED)),
    };
  }

  open(call: 'start' | 'connect', fields: Field[], isAwaited: boolean): Stream {
    const id = String(++this.#lastId);
    const running: Running = { output: new AsyncQueue(), diagnostics: '', unreadBytes: 0, isAwaited };
    const status = new Promise<number>((resolve) => (running.exit = resolve));
    this.#running.set(id, running);
    const tell = (name: string, ...rest: Field[]): void => {
      if (this.#running.has(id)) this.#connection.call(name, id, ...rest).catch(() => this.#finish(id, KILLED));
    };
    tell(call, ...fields);
    return {
      status,
      output: (async function* () {
        for await (const chunk of running.output) {
          running.unreadBytes -= chunk.length;
          yield chunk;
        }
      })(),
      write: (bytes) => tell('write', bytes),
      end: () => tell('end'),
      kill: () => {
        running.output.close();
        tell('kill');
      },
      diagnostics: () => this.#connection.failure?.message ?? running.diagnostics,
    };
  }

  #receive([kindField, idField, bytes]: Buffer[]): void {
    this.#resetWatchdog();
    const kind = String(kindField);
    if (kind === 'reply') return;
    const id = String(idField);
    const running = this.#running.get(id);
    if (!running || !bytes) throw new Error('a message from no program');
    if (kind === 'exit') this.#finish(id, Number(bytes.toString()));
    else if (kind === 'diagnostics')
      running.diagnostics = (running.diagnostics + bytes.toString()).slice(-DIAGNOSTICS_KEPT);
    else if ((running.unreadBytes += bytes.length) > MOST_UNREAD_OUTPUT)
      throw new Error('a program prints without end');
    else running.output.put(bytes);
  }

  #finish(id: string, status: number): void {
    const running = this.#running.get(id);
    this.#running.delete(id);
    running?.output.close();
    running?.exit?.(status);
    this.#resetWatchdog();
  }

  #resetWatchdog(): void {
    clearTimeout(this.#watchdog);
    this.#watchdog = undefined;
    if (this.#running.size === 0) return;
    const onSilence = (): void => {
      if (this.#watchdog !== watchdog) return;
      if ([...this.#running.values()].some(({ isAwaited }) => isAwaited))
        this.#connection.lose(`no answer for ${this.#silenceMs / 1000} s`);
      // The helper may rightly say nothing for hours, so a call that does nothing tests the connection.
      else this.#connection.call('end', 0).catch(() => undefined);
    };
    // After Ctrl-Z timers fire before input is read, so the input gets its turn first.
    const watchdog = setTimeout(() => setImmediate(onSilence), Math.min(this.#silenceMs, LONGEST_TIMER_MS));
    this.#watchdog = watchdog;
  }
}
