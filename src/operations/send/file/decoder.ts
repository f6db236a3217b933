import { usageError } from '../../../core/errors.ts';
import { quoted } from '../../../core/text.ts';
import { attempt } from '../../../hosts/native/files.ts';

/** Node knows the encodings of the web. The system's iconv has the rest, such as the code pages of DOS. */
export function decode(bytes: Buffer, encoding: string): string | null {
  const label = encoding
    .toLowerCase()
    .replace(/^latin-/, 'latin')
    .replace(/^utf-?(8|16|32)-?(le|be|)(-?(sig|bom))?$/, 'utf-$1$2');
  if (/^utf-32[lb]e$/.test(label)) return decodeUtf32(bytes, label.endsWith('le'));
  const decoder = attempt(() => new TextDecoder(label, { fatal: true })).value;
  if (!decoder) return decodeWithIconv(bytes, encoding);
  // Unless it is asked for a stream, some releases of Node read windows-1252 as ISO 8859-1.
  return attempt(() => decoder.decode(bytes, { stream: true }) + decoder.decode()).value ?? null;
}

function decodeUtf32(bytes: Buffer, isLittleEndian: boolean): string | null {
  let text = '';
  for (let offset = 0; offset < bytes.length; offset += 4) {
    if (offset + 4 > bytes.length) return null;
    const code = isLittleEndian ? bytes.readUInt32LE(offset) : bytes.readUInt32BE(offset);
    if (code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) return null;
    text += String.fromCodePoint(code);
  }
  return text;
}

function decodeWithIconv(bytes: Buffer, encoding: string): string | null {
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const convert = (input: Buffer): string | null => {
    const { status, stdout } = spawnSync('iconv', ['-f', encoding, '-t', 'UTF-8'], { input, maxBuffer: Infinity });
    return status === 0 ? stdout.toString() : null;
  };
  if (!/^\w[\w.:-]*$/.test(encoding) || convert(Buffer.alloc(0)) === null)
    throw usageError(`Unknown encoding ${quoted(encoding)}. "iconv -l" lists those of this system.`);
  return convert(bytes);
}
