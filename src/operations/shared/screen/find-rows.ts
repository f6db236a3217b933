// Finds the rows of an earlier look in a later one, when the screen has scrolled or changed its size in between.
import type { Screen } from '../../../emulators/emulator.ts';
import { squeezed, type Row, type Snapshot } from './rows.ts';

/** tmux drops a tenth of a full history at once. */
const FULL_SHARE = 0.89;

/** What to add to the index of an earlier row to get its index now. Null if the row of the earlier cursor is gone. */
export function offsetOf(before: Snapshot, now: Snapshot): number | null {
  const [had, { rows: has, limit }] = [before.screen.history.rows, now.screen.history];
  const unmoved = had - before.top - (has - now.top);
  // A history only grows until it is full or cleared. Once it is full, nothing says how many rows have gone.
  const mayBeFull = has > 0 && (limit === null ? has >= had : has >= limit * FULL_SHARE);
  const drops = [has >= had ? 0 : had];
  if (mayBeFull) for (let rows = Math.max(0, had - has) + 1; rows < had + before.screen.rows; rows++) drops.push(rows);

  let best = { offset: null as number | null, same: -1 };
  for (const dropped of drops) {
    const offset = unmoved - dropped;
    const {
      same = -1,
      different = 0,
      sameInHistory = 0,
    } = (offset >= 0 || now.isWhole ? tally(before, now, offset) : null) ?? {};
    const needsProof = dropped > 0 || (mayBeFull && (limit !== null || different > 0));
    if (same > best.same && (!needsProof || sameInHistory > 0 || same > different)) best = { offset, same };
  }
  return best.offset;
}

/** Compares the rows down to the earlier cursor. Null if they cannot be there, since no program changes the history. */
function tally(
  before: Snapshot,
  now: Snapshot,
  offset: number,
): Record<'same' | 'different' | 'sameInHistory', number> | null {
  if (!now.rows[before.cursorRow + offset]) return null;
  const counts = { same: 0, different: 0, sameInHistory: 0 };
  for (let index = Math.max(0, -offset); index <= before.cursorRow; index++) {
    const { text = '', cursor } = before.rows[index] ?? {};
    const [was, is] = [text.slice(0, cursor).trimEnd(), now.rows[index + offset]?.text.trimEnd() ?? ''];
    if (cursor === undefined ? is !== was : !is.startsWith(was)) {
      if (index < before.top) return null;
      counts.different++;
    } else if (was !== '') {
      counts.same++;
      if (index < before.top) counts.sameInHistory++;
    }
  }
  return counts;
}

/**
 * The earlier look as it would have been at the size of now, which must hold the whole history. Lines wrap anew, so the
 * place of the cursor is found by the text above it. Null if that text is not there.
 */
export function resized(before: Snapshot, now: Snapshot): Snapshot | null {
  let cursorLine = before.cursorRow;
  while (before.rows[cursorLine - 1]?.wraps) cursorLine--;
  const textsOf = (rows: Row[]): string[] => rows.map(({ text }) => squeezed(text));
  const [above, texts] = [textsOf(before.rows.slice(0, cursorLine)).join(''), textsOf(now.rows)];
  const at = above === '' ? 0 : texts.join('').lastIndexOf(above);
  if (at < 0) return null;

  let cursorRow = 0;
  for (let length = 0; length < at + above.length; cursorRow++) length += texts[cursorRow]?.length ?? Infinity;
  for (let index = cursorLine - 1; before.rows[index]?.text === '' && texts[cursorRow] === ''; index--) cursorRow++;
  const { text = '', cursor = text.length } = before.rows[cursorLine] ?? {};
  const rows = [
    ...now.rows.slice(0, cursorRow).map(({ text, wraps }) => ({ text, wraps })),
    { text, cursor, wraps: false },
  ];
  const top = Math.min(cursorRow, now.top);
  const screen: Screen = { ...now.screen, history: { ...now.screen.history, rows: top } };
  return { screen, rows, top, cursorRow, isWhole: true };
}
