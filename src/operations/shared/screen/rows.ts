import type { Screen } from '../../../emulators/emulator.ts';

/** One row of a screen or of its history. */
export interface Row {
  text: string;
  /** The emulator says that the line goes on in the next row. */
  wraps: boolean;
  /** How much of the text is left of the cursor, if that is in this row. It can be more than there is. */
  cursor?: number;
}

/** Kana, Han, Hangul, full-width forms and emoji. */
const WIDE =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\u{20000}-\u{3fffd}\p{Emoji_Presentation}]/u;
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/u;

/** Where the emulator does not tell, the cursor is taken to follow the last text, after a blank. */
export function rowsOf({ lines, rows: height, cursor }: Screen): Row[] {
  const rows: Row[] = lines.flatMap((line) =>
    line.rows.map((text, index) => {
      const wraps = index < line.rows.length - 1;
      return { text: wraps ? text : text.trimEnd(), wraps };
    }),
  );
  const top = Math.max(0, rows.length - height);
  const index = cursor ? top + cursor.row : rows.findLastIndex(({ text }) => text !== '');
  const row = rows[Math.max(top, index)];
  if (row) row.cursor = cursor ? lengthWithin(row.text, cursor.column) : (row.text && row.text.length + 1) || 0;
  return rows;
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
  let width = 0;
  for (const character of text) width += ZERO_WIDTH.test(character) ? 0 : WIDE.test(character) ? 2 : 1;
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
