import type { Patience } from '../delivery/typist.ts';
import { Wait } from '../delivery/wait.ts';
import { OnptsError } from '../errors.ts';
import type { Activity } from '../survey.ts';
import { now } from '../time.ts';

/** A shell can look finished for an instant between reading a line and acting on it. */
const CALM_LOOKS = 3;
const BETWEEN_LOOKS_MS = 15;

/** Returns when what was typed has been read and has run. `look` gives null once the terminal is gone. */
export async function awaitCommand(
  before: Activity,
  look: () => Promise<Activity | null>,
  { timeoutMs, signal }: Patience,
): Promise<void> {
  const wait = new Wait(`the command on ${before.terminal.name} to finish`, { timeoutMs, signal });
  try {
    for (let calmLooks = 0; ;) {
      const began = now();
      const current = await look();
      if (!current || current.state === 'empty') return;
      calmLooks = hasFinished(before, current) ? calmLooks + 1 : 0;
      if (calmLooks === CALM_LOOKS) return;
      // On a crowded host a look is costly, so rest in proportion.
      await wait.pause(calmLooks > 0 ? BETWEEN_LOOKS_MS : Math.max(BETWEEN_LOOKS_MS, 4 * (now() - began)));
    }
  } catch (error) {
    throw error instanceof OnptsError && error.code === 'TIMEOUT'
      ? new OnptsError('WAIT_TIMEOUT', error.message)
      : error;
  }
}

function hasFinished(before: Activity, current: Activity): boolean {
  const foreground = current.foreground ?? [];
  const [front] = foreground;
  if (!front || current.queue?.empty === false || foreground.some(({ state }) => state === 'running')) return false;

  const [reader] = before.foreground ?? [];
  const readerIsActive = current.attached.some(({ pid, state }) => pid === reader?.pid && state !== 'stopped');
  // The text ended the program, or waited behind it: then it is the shell that has to come back.
  if (!readerIsActive) return current.state === 'idle';
  if (front.pid !== reader?.pid) return false;
  if (current.state === 'idle') return true;

  // Line editors leave raw mode while they evaluate, and programs without job control run children in their own group.
  const earlier = new Set(before.foreground?.map(({ pid }) => pid));
  return (
    current.state === before.state &&
    current.queue?.modes.lineMode === before.queue?.modes.lineMode &&
    foreground.every(({ pid }) => earlier.has(pid))
  );
}
