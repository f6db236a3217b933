import { withoutEndBlanks } from '../text.ts';

/**
 * tmux prints rows, or lines with the wrapped rows joined, but never says which rows wrap. This finds the rows of each
 * line from both. Rows may be padded with blanks that the lines lack. Null if the two do not fit.
 */
export function rowsOfLines(lines: string[], rows: string[]): string[][] | null {
  const [blankLines, blankRows] = [blankRuns(lines), blankRuns(rows)];
  let next = 0;
  const found = lines.map((line, index) => {
    const own: string[] = [];
    let rest = line;
    do {
      const row = withoutEndBlanks(rows[next] ?? '');
      // The blanks between two rows' text belong to the first row, but for those that the second begins with.
      const blanks = indentOf(rest.slice(row.length));
      const padding = (rows[next] ?? '').length - row.length;
      const following = blankRows[next + 1] ? 0 : indentOf(rows[next + 1] ?? '');
      const isLast = row.length + blanks >= rest.length;
      const length = row.length + Math.min(padding, isLast ? blanks : Math.max(0, blanks - following));
      own.push(rest.slice(0, length));
      rest = isLast ? '' : rest.slice(length);
      next++;
    } while (rest !== '' && next < rows.length);
    // A blank row that no blank line accounts for is this line's last.
    for (; (blankRows[next] ?? 0) > (blankLines[index + 1] ?? 0); next++) own.push('');
    return own;
  });
  return next === rows.length ? found : null;
}

/** For each text, how many blank ones follow each other from there on. */
function blankRuns(texts: string[]): number[] {
  let run = 0;
  return texts
    .toReversed()
    .map((text) => (run = withoutEndBlanks(text) === '' ? run + 1 : 0))
    .reverse();
}

function indentOf(text: string): number {
  return /^[ \t]*/.exec(text)?.[0].length ?? 0;
}
