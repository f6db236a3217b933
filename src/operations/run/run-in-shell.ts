import type { Chunk, WaitOptions } from '../../core/delivery/sender.ts';
import { OnptsError, toOnptsError } from '../../core/errors.ts';
import { interruption, LONGEST_TIMER_MS, watch } from '../../core/time.ts';
import type { SendContext } from '../shared/plan.ts';
import type { Shell } from '../shared/shell.ts';
import type { Collector, Piece } from './collector.ts';
import { follow, type Control, type Ending } from './follow.ts';
import { prepare, start, type Identity, type Run, type RunRequest } from './start.ts';

/** What a collector, or a reader of the output, is allowed once the run is being given up. */
const LAST_WORDS_MS = 2000;

export interface Task extends WaitOptions, RunRequest, Pick<Control, 'type' | 'isAttended'> {
  /** The command waits while this does. If it throws, the command is interrupted. */
  write(piece: Piece): void | Promise<void>;
}

/** One command in one shell: its start, its streams and its time limit. */
export class RunInShell {
  readonly #task: Task;
  readonly #stop = new AbortController();
  readonly #collector: Collector;
  #run: Run | undefined;
  /** Undefined unless the command has started. It never rejects. */
  #ending: Promise<Ending> | undefined;
  /** Some of the input or the output did not get through. */
  #hasLostBytes = false;

  constructor(collector: Collector, task: Task) {
    this.#collector = collector;
    this.#task = task;
  }

  /** Keeps the terminal's lock until the command has started, and no longer: others may have to answer it. */
  async *chunks(context: SendContext, shell: Shell, identity: Identity): AsyncGenerator<Chunk> {
    this.#run = await prepare(context, shell, identity, this.#collector, this.#task);
    yield* start(context, this.#run);
    this.#ending ??= this.#seeThrough(this.#run);
  }

  /** For when the typing is over. Even if that failed the command may have started. If not, it never will. */
  async result(): Promise<Ending | undefined> {
    if (this.#run && !this.#ending) {
      await watch(this.#collector.request('withdraw'))(LAST_WORDS_MS);
      if (this.#collector.reports.has('started')) this.#ending ??= this.#seeThrough(this.#run);
    }
    if (!this.#ending) await this.#collector.close(LAST_WORDS_MS);
    return this.#ending;
  }

  async #seeThrough(run: Run): Promise<Ending> {
    const { timeoutMs, signal, readInput } = this.#task;
    const stop = this.#stop.signal;
    const onAbort = (): void => signal && this.#stop.abort(interruption(signal));
    signal?.addEventListener('abort', onAbort);
    if (signal?.aborted) onAbort();
    const timer = timeoutMs === undefined ? undefined : this.#limit(timeoutMs, run.shell.terminal.name);
    const onEnded = (): void => clearTimeout(timer);

    // Not awaited: a command may end without reading its input.
    if (readInput) this.#collector.feed(readInput()).catch((error: unknown) => this.#loseBytes(error));
    const writtenWithin = watch(this.#passOutput());
    const ending = await follow(run, { ...this.#task, stop, onEnded }).catch((error: unknown): Ending => ({
      status: null,
      error: toOnptsError(error),
    }));
    onEnded();
    await this.#collector.close(LAST_WORDS_MS);
    const isWritten = await writtenWithin(Infinity, stop).catch(() => writtenWithin(LAST_WORDS_MS));
    signal?.removeEventListener('abort', onAbort);
    // The command may have ended well while its output was lost.
    const isWhole = isWritten && !this.#hasLostBytes;
    return { ...ending, error: ending.error ?? (isWhole ? undefined : interruption(stop)) };
  }

  async #passOutput(): Promise<void> {
    let hasFailed = false;
    for await (const piece of this.#collector.output()) {
      try {
        if (!hasFailed) await this.#task.write(piece);
      } catch (error) {
        hasFailed = true;
        this.#loseBytes(error);
      }
    }
  }

  #loseBytes(error: unknown): void {
    this.#hasLostBytes = true;
    this.#stop.abort(toOnptsError(error));
  }

  #limit(timeoutMs: number, terminalName: string): NodeJS.Timeout {
    const message = `Timed out after ${timeoutMs / 1000} s waiting for the command on ${terminalName} to finish.`;
    const onTime = (): void => this.#stop.abort(new OnptsError('WAIT_TIMEOUT', message));
    return setTimeout(onTime, Math.min(timeoutMs, LONGEST_TIMER_MS));
  }
}
