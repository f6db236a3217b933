import { fstatSync } from 'node:fs';
import { OnptsError } from '../../core/errors.ts';
import { encodeBytes } from '../../core/text.ts';
import type { OutputDestination } from '../../operations/run/run.ts';
import type { RunOptions, RunResult } from '../../operations/run/types.ts';
import { foldNames } from '../../operations/shared/hosts/fold.ts';
import { keepHeapFlat } from '../flat-heap.ts';
import { labelOf } from './describe.ts';
import { LabelledLines } from './labelled-lines.ts';
import { complain, stderr, stdout } from './streams.ts';

const STREAMS = { stdout, stderr };
const RULE = '---------------';

/** Who gets our output, going by where the two streams lead. */
export function outputDestination(): OutputDestination {
  const [out, err] = [fstatSync(1, { bigint: true }), fstatSync(2, { bigint: true })];
  // Some systems give every pipe and socket the inode 0.
  return {
    isMerged: out.dev === err.dev && out.ino === err.ino && out.ino !== 0n,
    isUnattended: !err.isCharacterDevice(),
  };
}

/** Our two streams, as the place where the output goes. */
export class CommandOutput {
  isBroken = false;
  #unfinishedWrites = 0;
  #bytesSeen = 0;
  readonly #lines: Record<'stdout' | 'stderr', LabelledLines> | undefined;

  constructor(isLabelled: boolean) {
    if (isLabelled) this.#lines = { stdout: new LabelledLines(), stderr: new LabelledLines() };
  }

  get isStuck(): boolean {
    return this.#unfinishedWrites > 0;
  }

  async write(...[bytes, source]: Parameters<NonNullable<RunOptions['onOutput']>>): Promise<void> {
    const text = this.#lines?.[source.stream].add(`${labelOf(source)}: `, bytes) ?? bytes;
    keepHeapFlat((this.#bytesSeen += bytes.length));
    this.#unfinishedWrites++;
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((resolve) =>
      STREAMS[source.stream]().write(text, resolve),
    );
    this.#unfinishedWrites--;
    if (!error) return;
    this.isBroken ||= error.code === 'EPIPE';
    throw this.isBroken
      ? new OnptsError('INTERRUPTED', 'Nobody reads the output.')
      : new OnptsError('SYSTEM_ERROR', `The rest of the output of ${source.name} is lost.`);
  }

  end(): void {
    for (const stream of ['stdout', 'stderr'] as const) {
      const rest = this.#lines?.[stream].end();
      if (rest?.length) STREAMS[stream]().write(rest);
    }
  }
}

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
