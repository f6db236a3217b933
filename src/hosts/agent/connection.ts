import { OnptsError } from '../../core/errors.ts';
import type { Channel } from '../../core/host.ts';
import { lastLine, printable } from '../../core/text.ts';
import { LONGEST_TIMER_MS } from '../../core/time.ts';
import agentProgram from './agent.pl';
import { encodeMessage, readMessages, type Field } from './wire.ts';

export interface Silences {
  /** How long the agent may stay silent while it owes an answer. */
  silenceMs: number;
  /** The same for its greeting, if that differs. */
  greetingMs?: number;
}

const GOODBYE_MS = 1000;

/** Matches the agent's replies to calls. Whatever goes wrong with it, every call is rejected with one clear error. */
export class AgentConnection {
  /** The agent's first message, which it sends unasked. */
  readonly greeting: Promise<Buffer[]>;
  failure: OnptsError | undefined;
  /** Hears every message, and may throw at one that breaks the protocol. */
  listener: { onMessage(message: Buffer[]): void; onFailure(): void } | undefined;
  readonly #channel: Channel;
  readonly #silences: Silences;
  readonly #waiting: { resolve(fields: Buffer[]): void; reject(error: OnptsError): void }[] = [];
  readonly #ended: Promise<void>;
  #watchdog: NodeJS.Timeout | undefined;
  #greeted = false;

  /** Perl reads its program from standard input up to `__END__`, and the requests follow. */
  constructor(channel: Channel, mainLoop: string, silences: Silences) {
    channel.write(Buffer.from(`${agentProgram}${mainLoop}\n__END__\n`));
    this.#channel = channel;
    this.#silences = silences;
    this.greeting = this.#expectReply();
    this.#ended = this.#receive();
  }

  call(...fields: Field[]): Promise<Buffer[]> {
    if (this.failure) return Promise.reject(this.failure);
    this.#channel.write(encodeMessage(fields));
    return this.#expectReply();
  }

  /** For an answer that breaks the protocol. */
  reject(problem: string): OnptsError {
    return this.lose(`its answer makes no sense (${problem})`);
  }

  lose(reason: string): OnptsError {
    const failure = this.#fail(reason);
    this.#channel.kill?.();
    return failure;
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
    if (this.#waiting.length === 0) return;
    const { silenceMs, greetingMs = silenceMs } = this.#silences;
    const ms = this.#greeted ? silenceMs : greetingMs;
    const onSilence = (): void => void (this.#watchdog === watchdog && this.lose(`no answer for ${ms / 1000} s`));
    // After Ctrl-Z timers fire before input is read, so the input gets its turn first.
    const watchdog = setTimeout(() => setImmediate(onSilence), Math.min(ms, LONGEST_TIMER_MS));
    this.#watchdog = watchdog;
  }

  async #receive(): Promise<void> {
    try {
      for await (const messages of readMessages(this.#channel.output)) {
        for (const message of messages) if (!this.failure) this.#dispatch(message);
        if (this.#greeted) this.#resetWatchdog();
      }
      this.lose(lastLine(this.#channel.diagnostics()).replace(/\.$/, '') || 'the connection closed');
    } catch (error) {
      this.reject(printable((error as Error).message));
    }
  }

  #dispatch(message: Buffer[]): void {
    this.listener?.onMessage(message);
    if (message[0]?.toString() !== 'reply') return;
    const waiting = this.#waiting.shift();
    if (!waiting) throw new Error('a reply to nothing');
    this.#greeted = true;
    waiting.resolve(message.slice(1));
  }

  #fail(reason: string): OnptsError {
    const message = `${this.#greeted ? 'Lost the connection' : 'Cannot connect'}: ${reason}.`;
    const failure = (this.failure ??= new OnptsError('HOST_UNREACHABLE', message));
    for (const waiting of this.#waiting.splice(0)) waiting.reject(failure);
    this.#resetWatchdog();
    this.listener?.onFailure();
    this.#channel.end();
    return failure;
  }
}
