import { frame, FrameReader } from '../../core/frames.ts';
import { encodeBytes } from '../../core/text.ts';

// The wire format is described at the top of agent.pl.

export type Field = string | number | Uint8Array;

const GREETING = Buffer.from('\0onpts agent\0');
const MOST_NOISE = 1024 * 1024;
const LARGEST_MESSAGE = 128 * 1024 * 1024;

export function encodeMessage(fields: Field[]): Buffer {
  return frame(
    Buffer.concat(fields.map((field) => frame(typeof field === 'object' ? field : encodeBytes(String(field))))),
  );
}

/** Decodes what the agent sends, skipping what login scripts print before its greeting. Throws on anything malformed. */
export class MessageReader {
  readonly #frames = new FrameReader(LARGEST_MESSAGE);
  /** The end of what came before the greeting, or null once that has come. */
  #noise: Buffer | null = Buffer.alloc(0);
  #noiseBytes = 0;

  push(chunk: Buffer): Buffer[][] {
    return this.#frames
      .push(this.#noise ? this.#skipNoise(Buffer.concat([this.#noise, chunk])) : chunk)
      .map(splitFields);
  }

  #skipNoise(bytes: Buffer): Buffer {
    const at = bytes.indexOf(GREETING);
    this.#noise = at < 0 ? bytes.subarray(-GREETING.length) : null;
    if (at >= 0) return bytes.subarray(at + GREETING.length);
    this.#noiseBytes += bytes.length;
    if (this.#noiseBytes > MOST_NOISE) throw new Error('it prints without end');
    return Buffer.alloc(0);
  }
}

function splitFields(body: Buffer): Buffer[] {
  const reader = new FrameReader(body.length);
  const fields = reader.push(body);
  if (!reader.isBetweenFrames) throw new Error('a message is cut short');
  return fields;
}
