import { eastAsianWidth } from 'get-east-asian-width';
import type { Screen } from '../../../emulators/emulator.ts';

/** One row of a screen or of its history. */
export interface Row {
  text: string;
  /** The emulator says that the line goes on in the next row. */
  wraps: boolean;
  /** How much of the text is left of the cursor, if that is in this row. It can be more than there is. */
  cursor?: number;
}

/** One look at a screen, row by row. */
export interface Snapshot {
  screen: Screen;
  /** The last rows of the history, and then those of the screen. */
  rows: Row[];
  /** The index of the first row of the screen. */
  top: number;
  cursorRow: number;
  /** It holds all of the history. */
  isWhole: boolean;
}

const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/u;

/** Where the emulator does not tell, the cursor is taken to be in the last row with text. */
export function snapshotOf(screen: Screen): Snapshot {
  const { lines, cursor, history } = screen;
  const rows: Row[] = lines.flatMap((line) =>
    line.rows.map((text, index) => {
      const wraps = index < line.rows.length - 1;
      return { text: wraps ? text : text.trimEnd(), wraps };
    }),
  );
  const top = Math.max(0, rows.length - screen.rows);
  const cursorRow = cursor
    ? top + cursor.row
    : Math.max(
        top,
        rows.findLastIndex(({ text }) => text !== ''),
      );
  const row = rows[cursorRow];
  if (row && cursor) row.cursor = lengthWithin(row.text, cursor.column);
  else if (row) row.cursor = likelyCursor(row.text, screen.columns);
  return { screen, rows, top, cursorRow, isWhole: top >= history.rows };
}

/** After the text and a blank, but before a right prompt. */
function likelyCursor(text: string, columns: number): number {
  const gap = widthOf(text) >= columns - 2 ? text.search(/(?<=\S) {3}/) : -1;
  return text === '' ? 0 : (gap < 0 ? text.length : gap) + 1;
}

export function isSameScreen(a: Snapshot, b: Snapshot): boolean {
  const summary = ({ rows, top, screen }: Snapshot): string => JSON.stringify([rows.slice(top), screen.history.rows]);
  return summary(a) === summary(b);
}

export function textLeftOfCursor({ text, cursor = 0 }: Row = { text: '', wraps: false }): string {
  return text.padEnd(cursor).slice(0, cursor);
}

/** Joins the rows that wrap. */
export function linesOf(rows: Row[]): Row[] {
  const lines: Row[] = [];
  for (const row of rows) {
    const start = lines.at(-1)?.wraps ? lines.pop() : undefined;
    const { text = '', cursor } = start ?? {};
    lines.push({
      text: row.wraps ? text + row.text : (text + row.text).trimEnd(),
      wraps: row.wraps,
      cursor: row.cursor === undefined ? cursor : text.length + row.cursor,
    });
  }
  return lines;
}

/** What a pattern is tried on. Blanks at the end of a line cannot be seen, but for those of a prompt, by the cursor. */
export function formsOf({ text, cursor }: Row): string[] {
  return cursor !== undefined && cursor > text.length ? [text, text.padEnd(cursor)] : [text];
}

/** In columns. */
export function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  let width = 0;
  for (const character of text) width += ZERO_WIDTH.test(character) ? 0 : eastAsianWidth(character.codePointAt(0) ?? 0);
  return width;
}

/** The length of the start of the text that fills so many columns, with blanks added if it is shorter. */
function lengthWithin(text: string, columns: number): number {
  let [length, width] = [0, 0];
  for (const character of text) {
    if (width + widthOf(character) > columns) return length;
    width += widthOf(character);
    length += character.length;
  }
  return length + columns - width;
}

/** Line editors pad, indent and wrap as they like, so texts are compared without their blanks. */
export function squeezed(text: string): string {
  return text.replace(/\s+/g, '');
}
