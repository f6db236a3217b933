import { offsetOf, resized } from './find-rows.ts';
import type { Row, Snapshot } from './rows.ts';

/** One look may catch a redraw half done. */
const LOOKS_TO_FORGET = 2;

export interface ComparedRow extends Row {
  /** How much of the start of its text was there before. Infinity for a row that has not changed. */
  old: number;
  /** The text that was in this place before. */
  was?: string;
}

export interface Comparison {
  /** From the first row that may have changed to the last of the screen. */
  rows: ComparedRow[];
  /** The index of the row where the cursor was. Null if that row has scrolled out of reach, or was cleared away. */
  origin: number | null;
  /** Most of the earlier text is gone from its place. */
  isReplaced: boolean;
}

/** What a screen showed before the typing. It tells which rows of a later look were written since. */
export class Baseline {
  /** A resize hid the place, so all that showed at that moment counts as older text. */
  hasMissedOutput = false;
  #before: Snapshot;
  /** For each row, the looks in a row that have not shown it. Text that went away is new when it comes again. */
  #misses: number[] = [];

  constructor(before: Snapshot) {
    this.#before = before;
  }

  /** Null if that takes more of the history than this look holds. */
  compare(now: Snapshot): Comparison | null {
    if (now.screen.alternate) return { rows: this.#markOld(now, 0, true), origin: null, isReplaced: false };
    const { columns, rows } = this.#before.screen;
    if (now.screen.columns !== columns || now.screen.rows !== rows) {
      if (!now.isWhole) return null;
      const before = resized(this.#before, now);
      this.hasMissedOutput ||= !before;
      [this.#before, this.#misses] = [before ?? now, []];
    }

    const offset = offsetOf(this.#before, now);
    if (offset === null)
      return now.isWhole ? { rows: now.rows.map((row) => ({ ...row, old: 0 })), origin: null, isReplaced: true } : null;
    const origin = this.#before.cursorRow + offset;
    // Only a program that keeps the cursor in its row, such as a pager, moves older text about.
    const marked = this.#markOld(now, offset, origin === now.cursorRow);
    const changed = marked.findIndex(({ old }) => old !== Infinity);
    const start = changed < 0 ? origin : Math.min(changed, origin);
    const earlier = marked.filter(({ was }) => was);
    const isReplaced = 2 * earlier.filter(({ old }) => old === 0).length >= earlier.length;
    return { rows: marked.slice(start), origin: origin - start, isReplaced };
  }

  #markOld(now: Snapshot, offset: number, mayMove: boolean): ComparedRow[] {
    const { rows, top } = this.#before;
    const marked = now.rows.map((row, index) => ({ ...row, ...this.#oldPart(row, index - offset) }));
    for (const [index, { text }] of rows.entries()) {
      if (index < top || text === '' || this.#isForgotten(index)) continue;
      const isInPlace = (marked[index + offset]?.old ?? 0) > 0;
      const moved = mayMove && !isInPlace ? marked.find((row) => row.old !== Infinity && row.text === text) : undefined;
      if (moved) moved.old = Infinity;
      // Where the emulator does not tell, the text may only be hidden by a full-screen program.
      const isGone = !isInPlace && !moved && now.screen.alternate !== null;
      this.#misses[index] = isGone ? (this.#misses[index] ?? 0) + 1 : 0;
    }
    return marked;
  }

  #oldPart({ text }: Row, index: number): Pick<ComparedRow, 'old' | 'was'> {
    const { rows, top, cursorRow, screen } = this.#before;
    if (index < top) return { old: Infinity };
    const was = rows[index];
    const wasUnused = was?.text === '' && index >= cursorRow && !screen.alternate;
    if (!was || wasUnused || this.#isForgotten(index)) return { old: 0 };
    if (text === was.text) return { old: Infinity, was: text };
    const start = was.text.slice(0, was.cursor).trimEnd();
    return { old: text.startsWith(start) ? Math.max(start.length, was.cursor ?? 0) : 0, was: was.text };
  }

  #isForgotten(index: number): boolean {
    return (this.#misses[index] ?? 0) >= LOOKS_TO_FORGET;
  }
}
