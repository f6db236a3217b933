import { OnptsError } from '../errors.ts';
import { now, sleep, watch } from '../time.ts';
import type { Patience } from './typist.ts';

const NOTICE_AFTER_MS = 2000;
const LONGEST_PAUSE_MS = 80;

/** One stretch of waiting. It polls ever more slowly, keeps to the timeout, and without one says that it waits. */
export class Wait {
  readonly #awaited: string;
  readonly #patience: Patience;
  readonly #began = now();
  #announced = false;

  /** `awaited` completes "waiting for ...". */
  constructor(awaited: string, patience: Patience) {
    this.#awaited = awaited;
    this.#patience = patience;
  }

  get elapsedMs(): number {
    return now() - this.#began;
  }

  async pause(atLeastMs = 1): Promise<void> {
    this.#keepTime();
    await sleep(Math.max(atLeastMs, Math.min(this.elapsedMs / 4, LONGEST_PAUSE_MS)), this.#patience.signal);
  }

  async for<T>(work: Promise<T>): Promise<T> {
    const { timeoutMs, signal } = this.#patience;
    const settlesWithin = watch(work);
    while (!(await settlesWithin(timeoutMs ?? (this.#announced ? Infinity : NOTICE_AFTER_MS), signal)))
      this.#keepTime();
    return work;
  }

  #keepTime(): void {
    const { timeoutMs, onNotice } = this.#patience;
    // Timers may fire a moment before this clock says that they are due.
    const elapsedMs = this.elapsedMs + 2;
    if (timeoutMs !== undefined) {
      if (elapsedMs >= timeoutMs)
        throw new OnptsError('TIMEOUT', `Timed out after ${timeoutMs / 1000} s waiting for ${this.#awaited}.`);
    } else if (!this.#announced && elapsedMs >= NOTICE_AFTER_MS) {
      this.#announced = true;
      onNotice?.(`Waiting for ${this.#awaited}. Ctrl-C stops, --timeout sets a limit.`);
    }
  }
}
