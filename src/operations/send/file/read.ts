import { usageError } from '../../../core/errors.ts';
import { quoted } from '../../../core/text.ts';
import type { SendOptions } from '../../shared/options.ts';
import { decode } from '../../shared/text-file/decode.ts';
import { LARGEST_MIB, readAll } from '../../shared/text-file/read-all.ts';
import { textOf } from '../../shared/text-file/text-of.ts';

/** The text of `options.file`, which lies on this machine whatever the host. All is checked before any is typed. */
export async function readTextFile(options: SendOptions): Promise<string> {
  const { file, input, encoding } = options;
  if (file === undefined) throw usageError('--encoding applies to --file. For standard input, give --file -.');
  if (typeof file !== 'string' || typeof (encoding ?? '') !== 'string')
    throw usageError('The file and its encoding must be strings.');
  if (file !== '-' && input !== undefined) throw usageError('Give a file or input, not both.');
  // A wrong name is an error even where a byte-order mark makes it needless.
  if (encoding !== undefined) decode(Buffer.alloc(0), encoding);

  const name = file === '-' ? 'The input' : quoted(file);
  const source = file === '-' ? input !== undefined && { input } : { path: file };
  if (!source) throw usageError('--file - reads standard input, and nothing is piped in.');
  const tooLarge = `${name} is larger than the ${LARGEST_MIB} MiB that --file takes. A plain pipe has no limit.`;
  return textOf({ name, bytes: await readAll(source, tooLarge, options), encoding });
}
