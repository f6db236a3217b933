import type { WaitOptions } from '../../../core/delivery/sender.ts';
import { Wait } from '../../../core/delivery/wait.ts';
import { OnptsError } from '../../../core/errors.ts';
import { now, sleep } from '../../../core/time.ts';

/** A look at tmux starts a process, so a long wait stays cheap only with few of them. */
const LONGEST_PAUSE_MS = 1000;
/** A pause is this share of the time waited so far, which keeps the delay small beside the wait itself. */
const PAUSE_SHARE = 1 / 2;

/** Paces the looks at one screen, within one timeout. */
export class ScreenPoller {
  readonly wait: Wait;
  readonly #waitOptions: WaitOptions;
  #lookBegan = now();

  /** `awaited` completes "waiting for ...". */
  constructor(awaited: string, waitOptions: WaitOptions) {
    this.wait = new Wait(awaited, waitOptions);
    this.#waitOptions = waitOptions;
  }

  /** Throws TIMEOUT once the time is up. The last look comes at that moment, and not before. */
  async pause(atMostMs = Infinity): Promise<void> {
    const { timeoutMs = Infinity, signal } = this.#waitOptions;
    const { elapsedMs } = this.wait;
    // A long history is costly to read, so the emulator gets at least as long a rest.
    const pauseMs = Math.max(Math.min(elapsedMs * PAUSE_SHARE, LONGEST_PAUSE_MS), now() - this.#lookBegan);
    const end = now() + Math.min(pauseMs, atMostMs, timeoutMs - elapsedMs);
    await this.wait.pause();
    if (end > now()) await sleep(end - now(), signal);
    this.#lookBegan = now();
  }
}

/** For a wait that held no typing back, whose timeout has an exit status of its own. */
export function asWaitTimeout(error: unknown): never {
  throw error instanceof OnptsError && error.code === 'TIMEOUT' ? new OnptsError('WAIT_TIMEOUT', error.message) : error;
}
