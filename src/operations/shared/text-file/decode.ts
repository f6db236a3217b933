import iconv from 'iconv-lite';
import { usageError } from '../../../core/errors.ts';
import { quoted } from '../../../core/text.ts';
import { attempt } from '../../../hosts/native/files.ts';

/** Null where the bytes are not valid in that encoding. Throws if it is not known. */
export function decode(bytes: Buffer, encoding: string): string | null {
  const label = encoding
    .toLowerCase()
    .replace(/^latin-/, 'latin')
    .replace(/^utf-?(8|16|32)-?(le|be|)(-?(sig|bom))?$/, 'utf-$1$2');
  // Node knows the encodings of the web. Unless it is asked for a stream, some releases misread windows-1252.
  const web = attempt(() => new TextDecoder(label, { fatal: true })).value;
  if (web) return attempt(() => web.decode(bytes, { stream: true }) + web.decode()).value ?? null;
  if (!/^(utf-32[lb]e|(cp|ibm)\d+)$/.test(label) || !iconv.encodingExists(label)) return bySystem(bytes, encoding);

  // iconv-lite never fails, so only the way back shows that nothing was replaced.
  const text = iconv.decode(bytes, label, { stripBOM: false });
  return iconv.encode(text, label).equals(bytes) && !/\p{Cs}/u.test(text) ? text : null;
}

/** For what is neither the web's, nor UTF-32, nor a code page of DOS, such as EBCDIC. */
function bySystem(bytes: Buffer, encoding: string): string | null {
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const convert = (input: Buffer): string | null => {
    const { status, stdout } = spawnSync('iconv', ['-f', encoding, '-t', 'UTF-8'], { input, maxBuffer: Infinity });
    return status === 0 ? stdout.toString() : null;
  };
  if (!/^\w[\w.:-]*$/.test(encoding) || convert(Buffer.alloc(0)) === null)
    throw usageError(`Unknown encoding ${quoted(encoding)}. "iconv -l" lists those of this system.`);
  return convert(bytes);
}
