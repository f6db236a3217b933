import { OnptsError } from './errors.ts';

// The framing of the agent and the helper: a 32-bit big-endian length, then that many bytes.
const HEADER_BYTES = 4;

export function frame(...parts: Uint8Array[]): Buffer {
  const framed = Buffer.concat([Buffer.alloc(HEADER_BYTES), ...parts]);
  framed.writeUInt32BE(framed.length - HEADER_BYTES);
  return framed;
}

/** Cuts a stream of bytes into frames. The stream is untrusted, so a frame's size is bounded before it is buffered. */
export class FrameReader {
  readonly #largestFrame: number;
  #chunks: Buffer[] = [];
  #buffered = 0;
  #needed = HEADER_BYTES;

  constructor(largestFrame: number) {
    this.#largestFrame = largestFrame;
  }

  get isBetweenFrames(): boolean {
    return this.#buffered === 0;
  }

  push(chunk: Buffer): Buffer[] {
    this.#chunks.push(chunk);
    this.#buffered += chunk.length;
    if (this.#buffered < this.#needed) return [];

    const frames: Buffer[] = [];
    let rest = this.#chunks.length === 1 ? chunk : Buffer.concat(this.#chunks);
    for (this.#needed = HEADER_BYTES; rest.length >= HEADER_BYTES; this.#needed = HEADER_BYTES) {
      const length = rest.readUInt32BE();
      if (length > this.#largestFrame)
        throw new OnptsError('BAD_REQUEST', `a message of ${length} bytes exceeds the limit of ${this.#largestFrame}`);
      this.#needed = HEADER_BYTES + length;
      if (rest.length < this.#needed) break;
      frames.push(rest.subarray(HEADER_BYTES, this.#needed));
      rest = rest.subarray(this.#needed);
    }
    this.#chunks = rest.length > 0 ? [rest] : [];
    this.#buffered = rest.length;
    return frames;
  }
}
