import { constants, createReadStream, fstatSync, openSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import type { WaitOptions } from '../../../core/delivery/sender.ts';
import { Wait } from '../../../core/delivery/wait.ts';
import { usageError } from '../../../core/errors.ts';
import { quoted } from '../../../core/text.ts';
import { attempt, systemPath } from '../../../hosts/native/files.ts';
import { chunksOf } from '../input.ts';
import type { Input } from '../options.ts';

export const LARGEST_MIB = 32;

/** All of a file on this machine, or of some input. `tooLarge` is the message for more than `LARGEST_MIB`. */
export function readAll(
  source: { path: string } | { input: Input },
  tooLarge: string,
  options: WaitOptions,
): Promise<Buffer> {
  if ('input' in source) return new Wait('the end of the input', options).for(gather(source.input, tooLarge));
  const stream = open(source.path);
  return new Wait(`the end of ${quoted(source.path)}`, options)
    .for(gather(stream, tooLarge))
    .finally(() => stream.destroy());
}

/** A pipe is left to the event loop, since a blocking read of it could not be given up. */
function open(path: string): Readable {
  const flags = constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY;
  const { value: fd, errno } = attempt(() => openSync(systemPath(path), flags));
  if (errno !== undefined) throw usageError(`Cannot read the file ${quoted(path)} (${errno}).`);
  const stats = fstatSync(fd);
  const stream = stats.isFIFO() ? new Socket({ fd, writable: false }) : createReadStream('', { fd });
  if (!stats.isDirectory()) return stream;
  stream.destroy();
  throw usageError(`${quoted(path)} is a directory.`);
}

async function gather(source: Input, tooLarge: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunksOf(source)) {
    chunks.push(Buffer.from(chunk));
    length += chunk.length;
    if (length > LARGEST_MIB * 2 ** 20) throw usageError(tooLarge);
  }
  return Buffer.concat(chunks);
}
