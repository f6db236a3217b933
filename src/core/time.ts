import { OnptsError } from './errors.ts';

/** Milliseconds on a clock that never jumps. */
export function now(): number {
  return process.uptime() * 1000;
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw interruption(signal);
}

export function interruption(signal: AbortSignal): OnptsError {
  return signal.reason instanceof OnptsError
    ? signal.reason
    : new OnptsError('INTERRUPTED', 'Interrupted.', { cause: signal.reason });
}

export async function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  await watch(new Promise(() => undefined))(ms, signal);
}

/** Lets timers, signals and I/O have their turn. */
export function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** setTimeout fires at once for anything longer. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Whether the work settles within `ms`. Rejects only if `signal` aborts. */
export type SettlesWithin = (ms: number, signal?: AbortSignal) => Promise<boolean>;

/** Subscribes to `work` once, so that asking again and again for days leaks nothing. */
export function watch(work: Promise<unknown>): SettlesWithin {
  let settled = false;
  let wake: (() => void) | undefined;
  const onSettled = (): void => {
    settled = true;
    wake?.();
  };
  work.then(onSettled, onSettled);

  return (ms, signal) =>
    new Promise((resolve, reject) => {
      const finish = (): void => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', finish);
        if (signal?.aborted) reject(interruption(signal));
        else resolve(settled);
      };
      const timer = setTimeout(finish, Math.min(ms, LONGEST_TIMER_MS));
      wake = finish;
      signal?.addEventListener('abort', finish);
      if (settled || signal?.aborted) finish();
    });
}
