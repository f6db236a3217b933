import { fstatSync } from 'node:fs';
import { OnptsError } from '../../core/errors.ts';
import type { OutputDestination } from '../../operations/run/run.ts';
import type { RunOptions } from '../../operations/run/types.ts';
import { keepHeapFlat } from '../flat-heap.ts';
import { labelOf } from './describe.ts';
import { LabelledLines } from './labelled-lines.ts';
import { STREAMS } from './streams.ts';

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
