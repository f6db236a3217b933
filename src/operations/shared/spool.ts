import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { OnptsError } from '../../core/errors.ts';
import { printable } from '../../core/text.ts';

const KEPT_IN_MEMORY = 1024 * 1024;
const CHUNK_BYTES = 64 * 1024;

/** One input for many readers, each at its own pace. All but its start is kept in a file with no name. */
export class Spool {
  readonly #source: AsyncIterator<Buffer, void>;
  readonly #head: Buffer[] = [];
  #headBytes = 0;
  #fd: number | undefined;
  #fileBytes = 0;
  #filling: Promise<boolean> | undefined;
  #isClosed = false;

  constructor(source: AsyncIterator<Buffer, void>) {
    this.#source = source;
  }

  /** A chunk is valid until the next one is asked for. */
  async *read(): AsyncGenerator<Buffer, void> {
    let buffer: Buffer | undefined;
    for (let headIndex = 0, position = 0; !this.#isClosed;) {
      const chunk = this.#head[headIndex];
      if (chunk) {
        headIndex++;
        yield chunk;
      } else if (this.#fd !== undefined && position < this.#fileBytes) {
        buffer ??= Buffer.allocUnsafe(CHUNK_BYTES);
        const length = readSync(this.#fd, buffer, 0, Math.min(CHUNK_BYTES, this.#fileBytes - position), position);
        position += length;
        yield buffer.subarray(0, length);
      } else if (!(await (this.#filling ??= this.#fill()))) return;
    }
  }

  close(): void {
    this.#isClosed = true;
    if (this.#fd !== undefined) closeSync(this.#fd);
  }

  /** False at the end. That answer stays, and so does a failure. */
  async #fill(): Promise<boolean> {
    const { done, value: chunk } = await this.#source.next();
    if (done || this.#isClosed) return false;
    if (this.#headBytes < KEPT_IN_MEMORY) {
      this.#head.push(Buffer.from(chunk));
      this.#headBytes += chunk.length;
    } else this.#append(chunk);
    this.#filling = undefined;
    return true;
  }

  #append(chunk: Buffer): void {
    try {
      writeFileSync((this.#fd ??= openNamelessFile()), chunk);
      this.#fileBytes += chunk.length;
    } catch (cause) {
      const reason = (cause as NodeJS.ErrnoException).code;
      throw new OnptsError(
        'SYSTEM_ERROR',
        `Cannot keep the input for several targets in ${printable(tmpdir())} (${reason}). Set TMPDIR.`,
        { cause },
      );
    }
  }
}

function openNamelessFile(): number {
  const directory = mkdtempSync(join(tmpdir(), 'onpts-'));
  try {
    return openSync(join(directory, 'input'), 'wx+', 0o600);
  } finally {
    rmSync(directory, { recursive: true });
  }
}
