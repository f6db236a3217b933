/** Writes names as briefly as `-H` reads them: web01, web02, web03 and db1 become `web[01-03],db1`. */
export function foldNames(names: string[]): string {
  // Numbers have the odd places. An IPv6 address is left whole.
  let rows = [...new Set(names)].map((name) => (/[:[]/.test(name) ? [name] : name.split(/(\d{1,15})/)));
  const longest = rows.reduce((most, { length }) => Math.max(most, length), 0);
  for (let place = longest - 2; place > 0; place -= 2) rows = foldPlace(rows, place);
  return rows.map((row) => row.join('')).join(',');
}

/** Joins the rows that differ in that place alone. */
function foldPlace(rows: string[][], place: number): string[][] {
  const groups = new Map<string, { row: string[]; numbers: string[] }>();
  for (const row of rows) {
    const key = JSON.stringify(row.toSpliced(place, 1).concat(String(row.length)));
    const group = groups.get(key) ?? { row, numbers: [] };
    groups.set(key, group);
    group.numbers.push(row[place] ?? '');
  }
  return [...groups.values()].map(({ row, numbers }) =>
    numbers.length === 1 ? row : row.with(place, `[${rangesOf(numbers)}]`),
  );
}

function rangesOf(numbers: string[]): string {
  const ranges: { first: string; last: string }[] = [];
  for (const number of numbers.toSorted((a, b) => a.length - b.length || Number(a) - Number(b))) {
    const range = ranges.at(-1);
    if (range && number === String(Number(range.last) + 1).padStart(range.first.length, '0')) range.last = number;
    else ranges.push({ first: number, last: number });
  }
  return ranges.map(({ first, last }) => (first === last ? first : `${first}-${last}`)).join(',');
}
