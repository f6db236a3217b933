// What `run` prints of several targets at once.
import { encodeBytes } from '../../core/text.ts';
import type { RunResult } from '../../operations/run/types.ts';
import { foldNames } from '../../operations/shared/hosts/fold.ts';
import { labelOf } from './describe.ts';
import { complain, STREAMS } from './streams.ts';

const RULE = '---------------';

/** Prints each distinct answer once, under the names of those who gave it. The most common comes first. */
export function printGrouped(results: RunResult[]): void {
  for (const name of ['stdout', 'stderr'] as const) {
    const answered = results.filter((result) => result[name] !== '');
    const groups = [...groupBy(answered, (result) => result[name])].sort(([, a], [, b]) => b.length - a.length);
    for (const [text, members] of groups) {
      STREAMS[name]().write(`${RULE}\n${foldedLabel(members)}\n${RULE}\n`);
      STREAMS[name]().write(encodeBytes(text.endsWith('\n') ? text : `${text}\n`));
    }
  }
}

/** Names each target whose command failed, since the highest status does not say where. */
export function reportStatuses(results: RunResult[], isGrouped: boolean): void {
  const failed = results.filter(({ status, error }) => status && !error);
  const groups = isGrouped ? groupBy(failed, ({ status }) => status).values() : failed.map((result) => [result]);
  for (const members of groups) complain(`${foldedLabel(members)}: exit status ${members[0]?.status}`);
}

/** Such as `pts/0 on web[01-03], pts/4 on db1 (4)`. */
function foldedLabel(members: RunResult[]): string {
  const byHosts = groupBy(
    [...groupBy(members, ({ name }) => name)],
    ([, namesakes]) => foldNames(namesakes.flatMap(({ host }) => host ?? [])) || null,
  );
  const labels = [...byHosts].map(([host, terminals]) =>
    labelOf({ host, name: foldNames(terminals.flatMap(([name]) => name ?? [])) }),
  );
  return labels.join(', ') + (members.length > 1 ? ` (${members.length})` : '');
}

function groupBy<Item, Key>(items: Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
