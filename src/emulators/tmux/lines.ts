// tmux prints rows, or lines with the wrapped rows joined, but never says which rows wrap. Both together tell.
import { withoutEndBlanks } from '../text.ts';

/** The rows of each line. The rows given are padded with blanks to the pane's width. Null if the two do not fit. */
export function rowsOfLines(lines: string[], rows: string[]): string[][] | null {
  const [blankLines, blankRows] = [blankRuns(lines), blankRuns(rows)];
  const found: string[][] = [];
  let next = 0;
  for (const [index, line] of lines.entries()) {
    const own: string[] = [];
    let rest = line;
    do {
      const length = rowLength(rest, rows[next], rows[++next]);
      if (length === null) return null;
      own.push(rest.slice(0, length));
      rest = rest.slice(length);
    } while (!isBlank(rest));

    // Blank rows go to the blank lines that follow, and to the indent of the line after those. Any more are this line's.
    const [lineCount, rowCount] = [blankLines[index + 1] ?? 0, blankRows[next] ?? 0];
    const needed = lineCount + rowsOfIndent(lines[index + 1 + lineCount] ?? '', rows, next + rowCount);
    for (let spare = rowCount - needed; spare > 0; spare--, next++) own.push('');
    found.push(own);
  }
  return next === rows.length ? found : null;
}

/** How much of what is left of a line stands in this row. Null if it does not begin with the row. */
function rowLength(rest: string, row: string | undefined, nextRow = ''): number | null {
  if (row === undefined) return null;
  const text = withoutEndBlanks(row).slice(indentOf(row));
  const start = text === '' ? 0 : indentOf(rest);
  if (!rest.startsWith(text, start)) return null;
  const end = start + text.length;
  const blanks = indentOf(rest.slice(end));
  const isFollowed = end + blanks < rest.length && !isBlank(nextRow);
  // The blanks between the text of two rows are the first one's, but for the indent of the second.
  return isFollowed ? end + Math.max(0, blanks - indentOf(nextRow)) : Math.min(end + blanks, Math.max(end, row.length));
}

/** How many blank rows a line begins with, if its text begins in the row `first`. */
function rowsOfIndent(line: string, rows: string[], first: number): number {
  let count = 0;
  for (let left = indentOf(line) - indentOf(rows[first] ?? ''); left > 0 && count < first; count++)
    left -= rows[first - count - 1]?.length ?? 0;
  return count;
}

/** For each text, how many blank ones follow each other from there on. */
function blankRuns(texts: string[]): number[] {
  let run = 0;
  return texts
    .toReversed()
    .map((text) => (run = isBlank(text) ? run + 1 : 0))
    .reverse();
}

function isBlank(text: string): boolean {
  return indentOf(text) === text.length;
}

function indentOf(text: string): number {
  return /^[ \t]*/.exec(text)?.[0].length ?? 0;
}
