import type { Output } from './echo.ts';
import { withoutUpperRows } from './prompts.ts';
import { linesOf, textLeftOfCursor, type Row, type Snapshot } from './rows.ts';

export interface OutputLine extends Row {
  /** The index of its last row. */
  lastRow: number;
  isDoubtful: boolean;
}

/** The lines that the program has written since the send. */
export function outputLines({ rows }: Output): OutputLine[] {
  const lines: OutputLine[] = [];
  const last = rows.findLastIndex(({ text, cursor }) => text !== '' || cursor !== undefined);
  for (const [index, { text, wraps, cursor, start, isDoubtful }] of rows.slice(0, last + 1).entries()) {
    if (start === Infinity || (start >= text.length && (start > 0 || cursor !== undefined))) continue;
    const row = { text: text.slice(start), wraps, cursor: cursor && cursor - start };
    const previous = lines.at(-1);
    const joined = previous?.wraps && previous.lastRow === index - 1 && start === 0 ? lines.pop() : undefined;
    const [line = row] = linesOf(joined ? [joined, row] : [row]);
    lines.push({ ...line, lastRow: index, isDoubtful: isDoubtful || joined?.isDoubtful === true });
  }
  return lines;
}

/** The cursor stands behind a prompt that was seen before, and that has been written since. */
export function endsInPrompt(output: Output): boolean {
  const line = outputLines(output).find(({ cursor }) => cursor !== undefined);
  return line !== undefined && output.prompts.has(line.text.slice(0, line.cursor));
}

/** Without the next prompt. It goes to the cursor, or else to the end of `lastLine`. */
export function answerIn(output: Output, before: Snapshot, lastLine?: OutputLine): string {
  const { rows, answerStart, prompts } = output;
  const cursorRow = rows.findIndex(({ cursor }) => cursor !== undefined);
  // A row of the answer can be the same as the one that stood in its place, and an empty row nearly always is.
  const written = rows.map((row, index) =>
    index >= answerStart && index <= cursorRow && row.start === Infinity && !row.isEcho && index !== output.origin
      ? { ...row, start: 0 }
      : row,
  );
  const all = outputLines({ ...output, rows: written }).filter(({ lastRow }) => lastRow >= answerStart);
  const end = all.findIndex(({ lastRow }) => lastRow >= (lastLine?.lastRow ?? cursorRow));
  const lines = end < 0 ? all : all.slice(0, end + 1);
  let texts = lines.map(({ text }) => text);

  const { text = '', cursor } = lines.at(-1) ?? {};
  if (cursor !== undefined) {
    const unfinished = textLeftOfCursor(lines.at(-1));
    const isPrompt = !lastLine && (prompts.resemble(unfinished) || (!prompts.isEmpty && unfinished.endsWith(' ')));
    const kept = prompts.textBefore(unfinished) ?? (isPrompt ? '' : text);
    texts = [...texts.slice(0, -1), ...(kept === '' ? [] : [kept])];
    if (kept === '') texts = withoutUpperRows(texts, linesToCursor(before), before.isWhole);
  }
  while (texts.at(-1) === '') texts.pop();
  return texts.join('\n');
}

function linesToCursor({ rows }: Snapshot): Row[] {
  const lines = linesOf(rows);
  return lines.slice(0, lines.findIndex(({ cursor }) => cursor !== undefined) + 1);
}
