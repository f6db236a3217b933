import { paint, stdout, type Style } from './streams.ts';

export interface Column {
  title: string;
  /** Which end gives way when the window is narrow. Without it the column keeps its width. */
  shortens?: 'start' | 'end';
  /** It gives way only when it is this many times as wide as the others. */
  weight?: number;
  alignRight?: true;
}

export interface Row {
  /** Printable already. */
  cells: string[];
  style?: Style;
}

type Measure = (text: string) => number;

const GAP = '  ';
const ELLIPSIS = '…';
const COMFORTABLE_WIDTH = 9;

/** Aligned lines that fit the window. Output that goes elsewhere is never cut, unless COLUMNS is set. */
export async function renderTable(columns: Column[], rows: Row[]): Promise<string[]> {
  const all: Row[] = [{ cells: columns.map(({ title }) => title), style: 'bold' }, ...rows];
  const isAscii = all.every(({ cells }) => /^[ -~]*$/.test(cells.join('')));
  const measure: Measure = isAscii ? (text) => text.length : (await import('string-width')).default;
  const windowWidth = (stdout().isTTY && stdout().columns) || Number(process.env.COLUMNS) || Infinity;
  const natural = columns.map((_, index) =>
    all.reduce((most, { cells }) => Math.max(most, measure(cells[index] ?? '')), 0),
  );
  const widths = fit(columns, natural, windowWidth);

  return all.map(({ cells, style }) => {
    const padded = columns.map(({ shortens, alignRight }, index) => {
      const width = widths[index] ?? 0;
      const text = shorten(cells[index] ?? '', width, shortens, measure);
      const padding = ' '.repeat(Math.max(0, width - measure(text)));
      return alignRight ? padding + text : text + padding;
    });
    return paint(style, shorten(padded.join(GAP).trimEnd(), windowWidth, 'end', measure));
  });
}

/** Narrows the widest of the columns that can give way. */
function fit(columns: Column[], natural: number[], windowWidth: number): number[] {
  const widths = natural.map((width) => Math.min(width, windowWidth));
  let excess = widths.reduce((sum, width) => sum + width + GAP.length, -GAP.length) - windowWidth;
  for (; excess > 0; excess--) {
    const slack = columns.map(({ shortens, weight = 1 }, index) => {
      const width = widths[index] ?? 0;
      return shortens && width > COMFORTABLE_WIDTH ? width / weight : 0;
    });
    const widest = slack.indexOf(Math.max(...slack));
    if (slack[widest] === 0) break;
    widths[widest] = (widths[widest] ?? 0) - 1;
  }
  return widths;
}

function shorten(text: string, width: number, side: Column['shortens'], measure: Measure): string {
  if (measure(text) <= width) return text;
  const characters = side === 'start' ? Array.from(text).slice(-width) : Array.from(text).slice(0, width);
  while (characters.length > 0 && measure(characters.join('')) >= width)
    characters.splice(side === 'start' ? 0 : -1, 1);
  return side === 'start' ? ELLIPSIS + characters.join('') : characters.join('') + ELLIPSIS;
}
