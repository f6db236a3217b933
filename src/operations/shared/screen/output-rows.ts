import type { ComparedRow } from './baseline.ts';
import type { Place } from './find-text.ts';
import { squeezed, type Row } from './rows.ts';

export interface OutputRow extends Row {
  /** Where the program's own new text starts. Infinity if there is none. */
  start: number;
  isEcho: boolean;
  /** It may hold a piece of an echo. */
  isDoubtful: boolean;
}

/** The rows that are new on a screen, from which the echo is struck out bit by bit. */
export class OutputRows {
  readonly all: OutputRow[];
  readonly #compared: ComparedRow[];

  constructor(compared: ComparedRow[]) {
    this.#compared = compared;
    this.all = compared.map(({ text, wraps, cursor, old }) => ({
      text,
      wraps,
      cursor,
      start: old,
      isEcho: false,
      isDoubtful: false,
    }));
  }

  /** The row, if it has new text and is not known as an echo yet. */
  unclaimed(index: number): OutputRow | undefined {
    const row = this.all[index];
    return row && row.start !== Infinity && !row.isEcho ? row : undefined;
  }

  /** `output` is the start of the first row, where the program wrote that without a line feed. */
  strike({ first, last, end = Infinity }: Pick<Place, 'first' | 'last'> & { end?: number }, output = ''): void {
    for (const [offset, row] of this.all.slice(first, last + 1).entries()) {
      const isKept = offset === 0 && end === Infinity && output.length > row.start;
      if (isKept) Object.assign(row, { isEcho: true, isDoubtful: true, text: output, wraps: false });
      else Object.assign(row, { isEcho: true, start: first + offset === last ? end : Infinity });
    }
  }

  doubt(first: number, end?: number): void {
    for (const row of this.all.slice(first, end)) row.isDoubtful = true;
  }

  /** The kernel shows keys as ^C or ^[[A, and output may follow in the same row. */
  strikeCarets(carets: string, from: number): void {
    const row = this.all.slice(from).find(({ text, start }) => text.includes(carets, start));
    if (!row) return;
    row.start = row.text.indexOf(carets, row.start) + carets.length;
    if (row.start >= row.text.length && row.cursor === undefined) Object.assign(row, { start: Infinity, isEcho: true });
  }

  /** While the cursor is in an echo, what lies beyond it is the editor's: a suggestion, a menu or a preview. */
  strikeSuggestions(): void {
    const index = this.all.findIndex(({ cursor }) => cursor !== undefined);
    const row = this.all[index];
    if (!row?.isEcho) return;
    row.text = row.text.slice(0, row.cursor);
    this.strike({ first: index + 1, last: this.all.length - 1 });
  }

  /** In a full-screen program, a row that has changed only by some of the typed text is older text and echo. */
  strikeEdits(typed: string): void {
    for (const [index, { text, was = '' }] of this.#compared.entries()) {
      let [start, end] = [0, 0];
      const shorter = Math.min(text.length, was.length);
      while (start < shorter && text[start] === was[start]) start++;
      while (start + end < shorter && text.at(-1 - end) === was.at(-1 - end)) end++;
      const change = squeezed(text.slice(start, text.length - end));
      if (start + end > 0 && typed.includes(change)) this.strike({ first: index, last: index });
    }
  }
}
