import { frame, FrameReader } from '../../core/frames.ts';
import { encodeBytes } from '../../core/text.ts';

// The wire format is described at the top of agent.pl.

export type Field = string | number | Uint8Array;

const LARGEST_MESSAGE = 128 * 1024 * 1024;

export function encodeMessage(fields: Field[]): Buffer {
  return frame(
    Buffer.concat(fields.map((field) => frame(typeof field === 'object' ? field : encodeBytes(String(field))))),
  );
}

/** Decodes what the agent sends. Throws on anything malformed. */
export async function* readMessages(output: AsyncIterable<Buffer>): AsyncGenerator<Buffer[][]> {
  const frames = new FrameReader(LARGEST_MESSAGE);
  for await (const chunk of output) yield frames.push(chunk).map(splitFields);
}

function splitFields(body: Buffer): Buffer[] {
  const reader = new FrameReader(body.length);
  const fields = reader.push(body);
  if (!reader.isBetweenFrames) throw new Error('a message is cut short');
  return fields;
}
