import { OnptsError } from '../errors.ts';
import { now, sleep, watch, yieldToEventLoop } from '../time.ts';
import type { WaitOptions } from './sender.ts';

const NOTICE_AFTER_MS = 2000;
const LONGEST_PAUSE_MS = 80;
/** A reader that keeps up needs far less than a timer's millisecond. */
const EAGER_MS = 0.5;

/** One stretch of waiting. It polls ever more slowly, keeps to the timeout, and without one says that it waits. */
export class Wait {
  readonly #awaited: string | (() => string | Promise<string>);
  readonly #waitOptions: WaitOptions;
  readonly #began = now();
  #announced = false;

  /** `awaited` completes "waiting for ...". */
  constructor(awaited: string | (() => string | Promise<string>), waitOptions: WaitOptions) {
    this.#awaited = awaited;
    this.#waitOptions = waitOptions;
  }

  get elapsedMs(): number {
    return now() - this.#began;
  }

  async pause(atLeastMs = 0): Promise<void> {
    await this.keepTime();
    if (atLeastMs === 0 && this.elapsedMs < EAGER_MS) return yieldToEventLoop();
    await sleep(Math.max(atLeastMs, Math.min(this.elapsedMs / 4, LONGEST_PAUSE_MS)), this.#waitOptions.signal);
  }

  async for<T>(work: Promise<T>): Promise<T> {
    const { timeoutMs, signal } = this.#waitOptions;
    const settlesWithin = watch(work);
    while (!(await settlesWithin(timeoutMs ?? (this.#announced ? Infinity : NOTICE_AFTER_MS), signal)))
      await this.keepTime();
    return work;
  }

  /** For a loop that does not pause: throws at the timeout, or says once that it waits. */
  async keepTime(): Promise<void> {
    const { timeoutMs, onNotice } = this.#waitOptions;
    // Timers may fire a moment before this clock says that they are due.
    if (this.#announced || this.elapsedMs + 2 < (timeoutMs ?? NOTICE_AFTER_MS)) return;
    const awaited = typeof this.#awaited === 'string' ? this.#awaited : await this.#awaited();
    if (timeoutMs !== undefined)
      throw new OnptsError('TIMEOUT', `Timed out after ${timeoutMs / 1000} s waiting for ${awaited}.`);
    this.#announced = true;
    onNotice?.(`Waiting for ${awaited}. Ctrl-C stops, --timeout sets a limit.`);
  }
}
