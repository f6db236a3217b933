// Finds a typed line on the screen, however a line editor has spread it over rows.
import { squeezed, widthOf, type Row } from './rows.ts';
import type { TypedLine } from './typed-lines.ts';

/** What an editor may put before a row that goes on: IPython's "   ...: ", or zsh's ">....". */
const LONGEST_MARGIN = 12;
/** Shorter text turns up inside words by chance. */
const TELLING_LENGTH = 4;

export interface Place {
  first: number;
  last: number;
  /** What stands before the text, in the first row. */
  prefix: string;
  /** Where the text ends, in the last row. */
  end: number;
}

export class TextFinder {
  readonly #rows: Row[];
  readonly #texts: string[];
  readonly #columns: number;

  constructor(rows: Row[], columns: number) {
    this.#rows = rows;
    this.#texts = rows.map(({ text }) => squeezed(text));
    this.#columns = columns;
  }

  /** Editors that wrap by themselves leave a column or two free, and no sign for the emulator. */
  mayWrap(index: number): boolean {
    const row = this.#rows[index];
    return (
      row !== undefined &&
      (row.wraps || (row.text.length * 2 >= this.#columns - 2 && widthOf(row.text) >= this.#columns - 2))
    );
  }

  /** The line, if it starts in this row and ends as an echo does. While the cursor follows it, a start is enough. */
  startingIn(first: number, line: TypedLine): Place | null {
    const { text } = line;
    const own = this.#texts[first] ?? '';
    if (text === '') return null;
    for (let at = own.lastIndexOf(text); at >= 0; at = at === 0 ? -1 : own.lastIndexOf(text, at - 1)) {
      const place = this.#place(first, at, first, at + text.length);
      if (standsApart(place.prefix, text) && this.#endsEcho(place, line)) return place;
    }
    if (!this.mayWrap(first) && !this.#isBeingDrawn(first)) return null;

    const started = overlap(own, text);
    let [last, found, end] = [first, started, own.length];
    while (found > 0 && found < text.length && !this.#isBeingDrawn(last)) {
      const [next = '', rest] = [this.#texts[++last], text.slice(found)];
      const at = next.indexOf(rest);
      const length = at >= 0 && at <= LONGEST_MARGIN ? rest.length : overlap(next, rest);
      const isBlank = next === '' && this.#rows[last]?.wraps === true;
      if (length < rest.length && !isBlank && (length === 0 || next.length - length > LONGEST_MARGIN)) return null;
      [found, end] = [found + length, length === rest.length ? at + length : next.length];
    }
    const place = this.#place(first, own.length - started, last, end);
    return found > 0 && standsApart(place.prefix, text) ? place : null;
  }

  /** An editor shows only part of a line that is taller than the window, or that it scrolls sideways. */
  piecesFrom(from: number, { text, keys }: TypedLine): Place | null {
    if (keys.length < this.#columns / 2) return null;
    const pieceIn = (index: number): string => (this.#texts[index] ?? '').replace(/^[>.…:]{1,6}|[<>*+…]$/g, '');
    const isPiece = (index: number): boolean => pieceIn(index) !== '' && text.includes(pieceIn(index));
    let first = from;
    while (first < this.#rows.length && !(this.mayWrap(first) && isPiece(first))) first++;
    if (first >= this.#rows.length) return null;
    const holdsEnd = (index: number): boolean => text.indexOf(pieceIn(index)) + pieceIn(index).length === text.length;
    let last = first;
    while (this.mayWrap(last) && !holdsEnd(last) && isPiece(last + 1)) last++;
    return { first, last, prefix: '', end: Infinity };
  }

  /** The rows of a line whose text is not known. A row with a wide gap is full only because of a right prompt. */
  lineFrom(first: number): Place {
    const goesOn = ({ text, wraps, cursor }: Row, index: number): boolean =>
      cursor === undefined && (wraps || (this.mayWrap(index) && !text.trim().includes('  ')));
    const last = this.#rows.findIndex((row, index) => index >= first && !goesOn(row, index));
    return { first, last: last < 0 ? first : last, prefix: '', end: Infinity };
  }

  /** The cursor is right behind this row's text. */
  #isBeingDrawn(index: number): boolean {
    const [row, next] = [this.#rows[index], this.#rows[index + 1]];
    return (
      row?.cursor !== undefined || (next?.cursor !== undefined && this.#texts[index + 1] === '' && this.mayWrap(index))
    );
  }

  /** Only a right prompt, a suggestion or ^C follows an echo in its row. */
  #endsEcho({ last, end }: Place, line: TypedLine): boolean {
    const { text = '', cursor } = this.#rows[last] ?? {};
    const rest = text.slice(end);
    if (line.hasKeys || line.end === '' || rest.trim() === '' || /^( {2}| ?\^C)/.test(rest)) return true;
    return (
      (cursor !== undefined && text.slice(end, cursor).trim() === '') ||
      (rest[0] === ' ' && this.mayWrap(last) && !this.#rows[last]?.wraps)
    );
  }

  /** `start` and `end` count the characters that are no blanks. */
  #place(first: number, start: number, last: number, end: number): Place {
    const [firstText = '', lastText = ''] = [this.#rows[first]?.text, this.#rows[last]?.text];
    const prefix = firstText.slice(0, indexOfNonBlank(firstText, start));
    return { first, last, prefix, end: indexOfNonBlank(lastText, end - 1) + 1 };
  }
}

function standsApart(prefix: string, text: string): boolean {
  return text.length >= TELLING_LENGTH || !/[\p{L}\d]$/u.test(prefix);
}

/** The length of the longest end of `row` that is a start of `text`. */
function overlap(row: string, text: string): number {
  let length = Math.min(row.length, text.length);
  while (length > 0 && !(row[row.length - length] === text[0] && row.endsWith(text.slice(0, length)))) length--;
  return length;
}

function indexOfNonBlank(text: string, count: number): number {
  return [...text.matchAll(/\S/g)][count]?.index ?? text.length;
}
