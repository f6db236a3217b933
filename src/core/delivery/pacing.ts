import type { Modes, QueueState } from '../backend.ts';
import { OnptsError } from '../errors.ts';
import { countOf } from '../text.ts';

export type Step = { kind: 'type'; length: number } | { kind: 'signal' } | { kind: 'wait' } | { kind: 'lineTooLong' };

/** Text that does not fit at once leaves the rest of the queue free, for the person at the keyboard. */
const PACED_SHARE = 3 / 4;

/**
 * Decides how much can be typed without loss. The kernel's count of unread bytes misses the
 * unfinished line and end-of-file marks, so those are counted here.
 */
export class Pacer {
  #line = new LineCounter();
  #endOfFileMarks = 0;
  /** What was left of our line when the program left line mode, while the kernel may still hide it. */
  #stranded = 0;
  #typedInRawMode = false;
  /** The most that can be in the queue: what was there at the last look, and what was typed since. */
  #used = 0;
  /** Until a byte of ours has pushed it into view, somebody else's unfinished line may be there. */
  #mayFollowStranger = true;

  get unfinishedLine(): number {
    return this.#line.length;
  }

  plan(bytes: Uint8Array, { unread, empty, modes, limits }: QueueState): Step {
    if (!modes.lineMode) {
      // A byte pushed it into view only if the program was out of line mode both before and after.
      if (this.#typedInRawMode) this.#stranded = 0;
      const unaccounted = limits.hidesLine ? Math.max(0, this.#used - unread) : 0;
      this.#stranded = Math.min(this.#stranded + this.#line.length, unaccounted);
      this.#line = new LineCounter();
    }
    this.#typedInRawMode = false;
    if (empty) this.#endOfFileMarks = 0;

    const ahead = bytes.subarray(0, limits.capacity + limits.longestLine + 1);
    const { typeable, firstLineEnd, stopsAt } = this.#lookAhead(ahead, modes, limits.longestLine);
    if (typeable === 0 && stopsAt) return { kind: stopsAt };

    const used = (this.#used = unread + this.#line.length + this.#stranded + this.#endOfFileMarks);
    const free = limits.capacity - used;
    const paced = Math.floor(limits.capacity * PACED_SHARE);
    // With echo on, a hidden line and a whole burst could overflow together. So we first type just enough to show it.
    const isWary = limits.hidesLine && modes.echo && this.#mayFollowStranger;
    // The rest of a long paste may fill the queue with an unfinished line, and wait behind it.
    if (modes.lineMode && this.#mayFollowStranger && unread > paced) return { kind: 'wait' };
    const burst = Math.min(limits.burst, isWary ? (modes.lineMode ? firstLineEnd : 0) + 1 : Infinity);
    const type = (length: number): Step => ({ kind: 'type', length: Math.min(length, typeable, burst) });
    if (typeable <= free) return type(typeable);
    if (paced - used >= paced / 3) return type(paced - used);
    // Only our unfinished line is in the queue, and nothing can be read until it ends. An end
    // that goes beyond the capacity is safe in line mode alone, so it gets a fresh look of its own.
    if (modes.lineMode && empty) return type(firstLineEnd < free ? firstLineEnd + 1 : Math.max(1, firstLineEnd));
    // The stranded line is either still hidden or read already, and one more byte tells which.
    return empty && this.#stranded > 0 ? type(1) : { kind: 'wait' };
  }

  /** It follows the same line, which is all that matters once the queue is empty, except where `hidesLine`. */
  copy(): Pacer {
    const copy = new Pacer();
    copy.#line = this.#line.copy();
    return copy;
  }

  /** Counts in raw mode too: the program may have switched to line mode since the last look. */
  record(typed: Uint8Array, modes: Modes): void {
    this.#used += typed.length;
    // In raw mode only the last line matters.
    const lastEnd = modes.lineMode ? 0 : Math.max(0, ...modes.lineEnds.map((end) => typed.lastIndexOf(end)));
    this.#typedInRawMode = !modes.lineMode && typed.length > 0;
    let endedLine = false;
    for (const byte of typed.subarray(lastEnd)) {
      const effect = this.#line.add(byte, modes);
      endedLine ||= effect !== 'text';
      if (effect === 'end' && modes.lineMode && byte === modes.endOfFile) this.#endOfFileMarks++;
    }
    if (endedLine) this.#stranded = 0;
    if (endedLine || this.#typedInRawMode) this.#mayFollowStranger = false;
  }

  /** How many bytes come before a signal character or an overlong line, and where the current line ends. */
  #lookAhead(
    bytes: Uint8Array,
    modes: Modes,
    longestLine: number,
  ): { typeable: number; firstLineEnd: number; stopsAt?: 'signal' | 'lineTooLong' } {
    if (!modes.lineMode && modes.signals.length === 0) return { typeable: bytes.length, firstLineEnd: bytes.length };
    const line = this.#line.copy();
    let lineStart = 0;
    let firstLineEnd = bytes.length;
    for (let index = 0; index < bytes.length; index++) {
      const effect = line.add(bytes[index] ?? 0, modes);
      if (effect !== 'text') firstLineEnd = Math.min(firstLineEnd, index);
      if (effect === 'signal') return { typeable: index, firstLineEnd, stopsAt: 'signal' };
      if (effect !== 'text') lineStart = index + 1;
      else if (modes.lineMode && line.length > longestLine)
        return { typeable: lineStart, firstLineEnd, stopsAt: 'lineTooLong' };
    }
    return { typeable: bytes.length, firstLineEnd };
  }
}

/** Refuses, before any of it is typed, text with a line that the terminal would cut. */
export function assertLinesFit(terminalName: string, bytes: Uint8Array, state: QueueState): void {
  if (!state.modes.lineMode || bytes.length <= state.limits.longestLine) return;
  const line = new LineCounter();
  for (const byte of bytes) {
    line.add(byte, state.modes);
    if (line.length > state.limits.longestLine) throw lineTooLongError(terminalName, state);
  }
}

export function lineTooLongError(terminalName: string, { limits }: QueueState): OnptsError {
  const limit = countOf(limits.longestLine, 'byte');
  return new OnptsError(
    'LINE_TOO_LONG',
    `${terminalName} is in line mode and would cut a line of more than ${limit}. Break the line up.`,
  );
}

/** Follows the line discipline's idea of the current line. Erased characters still count, which errs on the safe side. */
class LineCounter {
  length = 0;
  #nextIsLiteral = false;

  add(byte: number, modes: Modes): 'text' | 'end' | 'kill' | 'signal' {
    const effect = this.#nextIsLiteral ? 'text' : effectOf(byte, modes);
    this.#nextIsLiteral = !this.#nextIsLiteral && modes.lineMode && byte === modes.literalNext;
    this.length = effect === 'text' ? this.length + 1 : 0;
    return effect;
  }

  copy(): LineCounter {
    const copy = new LineCounter();
    copy.length = this.length;
    copy.#nextIsLiteral = this.#nextIsLiteral;
    return copy;
  }
}

function effectOf(byte: number, modes: Modes): 'text' | 'end' | 'kill' | 'signal' {
  if (modes.signals.includes(byte)) return 'signal';
  if (modes.lineEnds.includes(byte)) return 'end';
  return modes.lineMode && byte === modes.killLine ? 'kill' : 'text';
}
