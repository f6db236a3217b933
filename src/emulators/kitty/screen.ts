import type { Line, ReadRequest, Screen } from '../emulator.ts';
import { plainText, styledText, withoutControls } from '../text.ts';

/** What kitty's listing says of a window. */
export interface KittyWindow {
  pid: number;
  lines: number;
  columns: number;
  /** Only later releases tell. */
  in_alternate_screen?: boolean;
}

/** The one sequence of this kind that kitty prints. */
// eslint-disable-next-line no-control-regex
const CURSOR = /\x1b\[(\d+);(\d+)H/;

/**
 * Takes apart all of a window's text. A CR ends each row, and a LF follows it unless the row wraps. The cursor comes
 * last. Null if the text is not of that form.
 */
export function parseScreen(text: string, window: KittyWindow, { scrollback, ansi }: ReadRequest): Screen | null {
  const all = text.split('\r');
  const [, row, column] = CURSOR.exec(all.pop() ?? '') ?? [];
  if (row === undefined || column === undefined) return null;
  const historyRows = Math.max(0, all.length - window.lines);

  const rowsOfLines: string[][] = [];
  for (const piece of all.slice(Math.max(0, historyRows - scrollback))) {
    const wrapped = piece.includes('\n') ? undefined : rowsOfLines.at(-1);
    if (wrapped) wrapped.push(piece);
    else rowsOfLines.push([piece]);
  }
  const toLine = (rows: string[]): Line => ({
    text: (ansi ? styledText : plainText)(rows.join('')),
    rows: rows.map(withoutControls),
  });
  return {
    lines: rowsOfLines.map(toLine),
    columns: window.columns,
    rows: all.length - historyRows,
    cursor: { row: Number(row) - 1, column: Math.min(Number(column), window.columns) - 1 },
    // The alternate screen has no history.
    alternate: window.in_alternate_screen ?? (historyRows > 0 ? false : null),
    history: { rows: historyRows, limit: null },
  };
}
