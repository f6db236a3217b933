import { constants, createReadStream, fstatSync, openSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { Wait } from '../../../core/delivery/wait.ts';
import { usageError } from '../../../core/errors.ts';
import { quoted } from '../../../core/text.ts';
import { attempt, systemPath } from '../../../hosts/native/files.ts';
import { chunksOf } from '../../shared/input.ts';
import type { Input, SendOptions } from '../../shared/options.ts';
import { textOf } from '../../shared/text-file/text-of.ts';
import { decode } from '../../shared/text-file/decode.ts';

/** All of a file is checked before any of it is typed. */
const LARGEST_MIB = 32;

/** The text of `options.file`, which lies on this machine whatever the host. */
export async function readTextFile(options: SendOptions): Promise<string> {
  const { file, input, encoding } = options;
  if (file === undefined) throw usageError('--encoding applies to --file. For standard input, give --file -.');
  if (typeof file !== 'string' || typeof (encoding ?? '') !== 'string')
    throw usageError('The file and its encoding must be strings.');
  if (file !== '-' && input !== undefined) throw usageError('Give a file or input, not both.');
  // A wrong name is an error even where a byte-order mark makes it needless.
  if (encoding !== undefined) decode(Buffer.alloc(0), encoding);

  const name = file === '-' ? 'The input' : quoted(file);
  const stream = file === '-' ? undefined : open(file);
  const source = stream ?? input;
  if (source === undefined) throw usageError('--file - reads standard input, and nothing is piped in.');
  const bytes = await new Wait(`the end of ${file === '-' ? 'the input' : name}`, options)
    .for(gather(name, source))
    .finally(() => stream?.destroy());
  return textOf({ name, bytes, encoding });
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

async function gather(name: string, source: Input): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunksOf(source)) {
    chunks.push(Buffer.from(chunk));
    length += chunk.length;
    if (length > LARGEST_MIB * 2 ** 20)
      throw usageError(`${name} is larger than the ${LARGEST_MIB} MiB that --file takes. A plain pipe has no limit.`);
  }
  return Buffer.concat(chunks);
}
