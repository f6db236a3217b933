import { EventEmitter } from 'node:events';
import { OnptsError, usageError } from '../../core/errors.ts';
import { encodeBytes, printable } from '../../core/text.ts';
import type { Input } from './options.ts';

export function toBytes(text: unknown): Buffer {
  if (typeof text === 'string') return encodeBytes(text);
  if (text instanceof Uint8Array) return Buffer.from(text.buffer, text.byteOffset, text.length);
  throw usageError('Text and input must be strings or bytes.');
}

/** Reads nothing until it is asked to, so that a send that is refused consumes no input. */
export function chunksOf(input: Input): AsyncGenerator<Buffer, void> {
  // A stream that fails before it is read would end the process. The first read throws that error instead.
  if (input instanceof EventEmitter) input.on('error', () => undefined);
  return read(input);
}

async function* read(input: Input): AsyncGenerator<Buffer, void> {
  const pieces = typeof input === 'string' || input instanceof Uint8Array ? [input] : input;
  try {
    for await (const chunk of pieces) yield toBytes(chunk);
  } catch (cause) {
    if (cause instanceof OnptsError) throw cause;
    throw new OnptsError(
      'SYSTEM_ERROR',
      `Cannot read the input: ${printable(cause instanceof Error ? cause.message : String(cause))}.`,
      { cause },
    );
  }
}
