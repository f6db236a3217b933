// Finds a typed line on the screen, however a line editor has spread it over rows.
import type { Screen } from '../../../emulators/emulator.ts';
import { isContinuationPrompt } from './prompts.ts';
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

export type Size = Pick<Screen, 'columns' | 'rows'>;

export class TextFinder {
  readonly #rows: Row[];
  readonly #texts: string[];
  /** The rows that may go on. Editors that wrap by themselves leave a column or two free, and tell nobody. */
  readonly #mayWrap: Set<number>;
  readonly #columns: number;
  readonly #height: number;

  constructor(rows: Row[], { columns, rows: height }: Size) {
    this.#height = height;
    this.#rows = rows;
    this.#texts = rows.map(({ text }) => squeezed(text));
    this.#mayWrap = new Set(
      rows.flatMap(({ text, wraps }, index) => (wraps || widthOf(text) >= columns - 2 ? [index] : [])),
    );
    this.#columns = columns;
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
    if (!this.#mayWrap.has(first) && !this.#isBeingDrawn(first)) return null;

    const drawn = this.#drawnIn(first);
    const started = overlap(drawn, text);
    if (started === 0) return null;
    let [last, found, end] = [first, started, drawn.length];
    while (found < text.length && !this.#isBeingDrawn(last)) {
      const [next, rest] = [this.#drawnIn(++last), text.slice(found)];
      const at = next.indexOf(rest);
      const length = at >= 0 && at <= LONGEST_MARGIN ? rest.length : overlap(next, rest);
      const isBlank = next === '' && this.#rows[last]?.wraps === true;
      if (length < rest.length && !isBlank && (length === 0 || next.length - length > LONGEST_MARGIN)) return null;
      [found, end] = [found + length, length === rest.length ? at + length : next.length];
    }
    const place = this.#place(first, drawn.length - started, last, end);
    return standsApart(place.prefix, text) ? place : null;
  }

  /** An editor shows only part of a line that is taller than the window, or that it scrolls sideways. */
  piecesFrom(from: number, { text, keys }: TypedLine): Place | null {
    if (keys.length < this.#columns / 2) return null;
    const first = this.#rows.findIndex(
      (_, index) => index >= from && this.#mayWrap.has(index) && this.#isPiece(index, text),
    );
    return first < 0 ? null : { first, last: this.#lastPiece(first, text), prefix: '', end: Infinity };
  }

  /** A line that starts in this row and fills it, whatever became of its rest in the middle of a redraw. */
  brokenOffIn(first: number, { text }: TypedLine): Place | null {
    const own = this.#texts[first] ?? '';
    const started = this.#mayWrap.has(first) ? overlap(own, text) : 0;
    if (started < TELLING_LENGTH || started === text.length) return null;
    return { ...this.#place(first, own.length - started, this.#lastPiece(first, text), 0), end: Infinity };
  }

  /** The rows of a line whose text is not known. A row with a wide gap is full only because of a right prompt. */
  lineFrom(first: number): Place {
    const goesOn = ({ text, wraps, cursor }: Row, index: number): boolean =>
      cursor === undefined && (wraps || (this.#mayWrap.has(index) && !text.trim().includes('  ')));
    const last = this.#rows.findIndex((row, index) => index >= first && !goesOn(row, index));
    return { first, last: last < 0 ? first : last, prefix: '', end: Infinity };
  }

  /** Adds the rows that an editor leaves behind the line. */
  withLeftovers(place: Place, { text, keys }: TypedLine): Place {
    if (widthOf(place.prefix + keys) > this.#columns * (this.#height - 1)) {
      const last = this.#lastScrap(place.last, text);
      if (last > place.last) return { ...place, last, end: Infinity };
    }
    // One that has just filled a row goes on to the next before it ends the line.
    const [last, next] = this.#rows.slice(place.last, place.last + 2);
    const isFull =
      last && widthOf(last.text) >= this.#columns && squeezed(last.text).endsWith(text.slice(-TELLING_LENGTH));
    const isSpare = isFull && next && (next.text === '' || isContinuationPrompt(next.text));
    return isSpare ? { ...place, last: place.last + 1, end: Infinity } : place;
  }

  /** The row's text, without the signs that an editor puts where it has cut a line. */
  #pieceIn(index: number): string {
    return (this.#texts[index] ?? '').replace(/^[>.…:]{1,6}|[<>*+…]$/g, '');
  }

  #isPiece(index: number, text: string): boolean {
    return this.#pieceIn(index) !== '' && text.includes(this.#pieceIn(index));
  }

  /** A redraw that starts in the middle of a row leaves two pieces in it. */
  #isOverdrawn(index: number, text: string): boolean {
    const own = this.#mayWrap.has(index) ? (this.#texts[index] ?? '') : '';
    for (let cut = 1; cut < own.length && text.includes(own.slice(0, cut)); cut++)
      if (text.includes(own.slice(cut))) return true;
    return false;
  }

  #lastPiece(first: number, text: string): number {
    const holdsEnd = (piece: string): boolean =>
      text.endsWith(piece) && text.indexOf(piece) === text.length - piece.length;
    let last = first;
    const follows = (index: number): boolean => this.#isPiece(index, text) || this.#isOverdrawn(index, text);
    while (this.#mayWrap.has(last) && !holdsEnd(this.#pieceIn(last)) && follows(last + 1)) last++;
    return last;
  }

  /** fish 3 strews a line that is taller than the window over many rows, each piece in the column where it belongs. */
  #lastScrap(after: number, text: string): number {
    let last = after;
    for (let index = after + 1; index < this.#rows.length; index++) {
      const [row, piece = ''] = [this.#rows[index], this.#texts[index]];
      if (!row || !(text.includes(piece) || this.#isOverdrawn(index, text))) break;
      const previous = this.#rows[index - 1];
      const isScrap = piece !== '' && (row.cursor !== undefined || (row.text.startsWith(' ') && !previous?.wraps));
      const goesOn = last === index - 1 && (piece === '' || (last > after && this.#mayWrap.has(last)));
      if (isScrap || goesOn) last = index;
    }
    return last;
  }

  /** Beyond the cursor there may be a suggestion or a right prompt. */
  #drawnIn(index: number): string {
    const row = this.#rows[index];
    return row?.cursor ? squeezed(row.text.slice(0, row.cursor)) : (this.#texts[index] ?? '');
  }

  /** The cursor is right behind this row's text. */
  #isBeingDrawn(index: number): boolean {
    const [row, next] = [this.#rows[index], this.#rows[index + 1]];
    return (
      row?.cursor !== undefined ||
      (next?.cursor !== undefined && this.#texts[index + 1] === '' && this.#mayWrap.has(index))
    );
  }

  /** Only a right prompt, a suggestion or ^C follows an echo in its row. */
  #endsEcho({ last, end }: Place, line: TypedLine): boolean {
    const { text = '', cursor } = this.#rows[last] ?? {};
    const rest = text.slice(end);
    if (line.hasKeys || line.end === '' || rest.trim() === '' || /^( {2}| ?\^C)/.test(rest)) return true;
    return (
      (cursor !== undefined && text.slice(end, cursor).trim() === '') ||
      (rest[0] === ' ' && this.#mayWrap.has(last) && !this.#rows[last]?.wraps)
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
  const start = text.charAt(0);
  let at = start === '' ? -1 : row.indexOf(start, row.length - text.length);
  while (at >= 0 && !text.startsWith(row.slice(at))) at = row.indexOf(start, at + 1);
  return at < 0 ? 0 : row.length - at;
}

function indexOfNonBlank(text: string, count: number): number {
  return [...text.matchAll(/\S/g)][count]?.index ?? text.length;
}
