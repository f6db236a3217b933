import { paint, stdout, type Style } from './streams.ts';

export interface Column {
  title: string;
  /** Which end gives way when the window is narrow. Without it the column keeps its width. */
  shortens?: 'start' | 'end';
  /** It gives way only when it is this many times as wide as the others. */
  weight?: number;
  alignRight?: true;
  /** In a window that is too narrow for all columns, number 1 is left out first. */
  dropOrder?: number;
}

export interface TableRow {
  /** Printable already. */
  cells: string[];
  style?: Style;
}

type SizedColumn = Column & { width: number };
type Measure = (text: string) => number;

const GAP = '  ';
const ELLIPSIS = '…';
const COMFORTABLE_WIDTH = 9;

/** Aligned lines that fit the window. Output that goes elsewhere is never cut, unless COLUMNS is set. */
export async function renderTable(columns: Column[], rows: TableRow[]): Promise<string[]> {
  const all: TableRow[] = [{ cells: columns.map(({ title }) => title), style: 'bold' }, ...rows];
  const isAscii = all.every(({ cells }) => /^[ -~]*$/.test(cells.join('')));
  const measure: Measure = isAscii ? (text) => text.length : (await import('string-width')).default;
  const windowWidth = (stdout().isTTY && stdout().columns) || Number(process.env.COLUMNS) || Infinity;
  const natural = columns.map((_, index) =>
    all.reduce((most, { cells }) => Math.max(most, measure(cells[index] ?? '')), 0),
  );
  const shown = columns.map((column, index) => ({
    ...column,
    index,
    width: Math.min(natural[index] ?? 0, windowWidth),
  }));
  dropColumns(shown, windowWidth);
  narrowColumns(shown, windowWidth);

  return all.map(({ cells, style }) => {
    const padded = shown.map(({ index, width, shortens, alignRight }) => {
      const text = shorten(cells[index] ?? '', width, shortens, measure);
      const padding = ' '.repeat(Math.max(0, width - measure(text)));
      return alignRight ? padding + text : text + padding;
    });
    return paint(style, shorten(padded.join(GAP).trimEnd(), windowWidth, 'end', measure));
  });
}

function dropColumns(columns: SizedColumn[], windowWidth: number): void {
  const needed = ({ width, shortens, weight = 1 }: SizedColumn): number =>
    shortens ? Math.min(width, COMFORTABLE_WIDTH * weight) : width;
  const optional = columns
    .filter(({ dropOrder }) => dropOrder)
    .sort((a, b) => Number(a.dropOrder) - Number(b.dropOrder));
  for (const column of optional)
    if (lineWidth(columns.map(needed)) > windowWidth) columns.splice(columns.indexOf(column), 1);
}

/** Takes from the widest of the columns that can give way. */
function narrowColumns(columns: SizedColumn[], windowWidth: number): void {
  const share = ({ width, weight = 1 }: SizedColumn): number => width / weight;
  while (lineWidth(columns.map(({ width }) => width)) > windowWidth) {
    const flexible = columns.filter(({ shortens, width }) => shortens && width > COMFORTABLE_WIDTH);
    const [widest] = flexible.sort((a, b) => share(b) - share(a));
    if (!widest) return;
    widest.width--;
  }
}

function lineWidth(widths: number[]): number {
  return widths.reduce((sum, width) => sum + width + GAP.length, -GAP.length);
}

function shorten(text: string, width: number, side: Column['shortens'], measure: Measure): string {
  if (measure(text) <= width) return text;
  const characters = side === 'start' ? Array.from(text).slice(-width) : Array.from(text).slice(0, width);
  while (characters.length > 0 && measure(characters.join('')) >= width)
    characters.splice(side === 'start' ? 0 : -1, 1);
  return side === 'start' ? ELLIPSIS + characters.join('') : characters.join('') + ELLIPSIS;
}
