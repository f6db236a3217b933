// Arguments and paths are bytes. To carry them in strings without loss, a byte that is
// not part of valid UTF-8 travels as the lone surrogate U+DC00 + byte.
const SURROGATE_BASE = 0xdc00;
const STRAY_BYTE = /([\udc80-\udcff])/u;

export function decodeBytes(bytes: Buffer): string {
  const decoded = bytes.toString();
  if (!decoded.includes('\ufffd')) return decoded;
  let text = '';
  for (let offset = 0; offset < bytes.length;) {
    const length = characterLength(bytes, offset);
    const first = bytes.readUInt8(offset);
    const isStray = length === 1 && first >= 0x80;
    text += isStray ? String.fromCharCode(SURROGATE_BASE + first) : bytes.toString('utf8', offset, offset + length);
    offset += length;
  }
  return text;
}

export function encodeBytes(text: string): Buffer {
  if (!hasStrayBytes(text)) return Buffer.from(text);
  const pieces = text.split(STRAY_BYTE);
  return Buffer.concat(
    pieces.map((piece, index) =>
      index % 2 === 1 ? Buffer.of(piece.charCodeAt(0) - SURROGATE_BASE) : Buffer.from(piece),
    ),
  );
}

export function hasStrayBytes(text: string): boolean {
  return STRAY_BYTE.test(text);
}

/** The length of the UTF-8 character at `offset`, or 1 where there is none. */
export function characterLength(bytes: Buffer, offset: number): number {
  const first = bytes.readUInt8(offset);
  if (first < 0xc2) return 1;
  const length = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  const candidate = bytes.subarray(offset, offset + length);
  return Buffer.from(candidate.toString()).equals(candidate) ? length : 1;
}

/** Makes text from elsewhere safe to print: controls, direction overrides and stray bytes are shown escaped. */
export function printable(text: string): string {
  return text.replace(/[^ -~\u00a0-\u2027\u202f-\u2065\u206a-\ud7ff\ue000-\u{10ffff}]/gu, (character) => {
    const code = character.charCodeAt(0);
    if (character === '\n') return '\\n';
    if (character === '\t') return '\\t';
    if (code < 0x80 || hasStrayBytes(character)) return `\\x${(code & 0xff).toString(16).padStart(2, '0')}`;
    return `\\u${code.toString(16).padStart(4, '0')}`;
  });
}

export function quoted(text: string): string {
  return `"${printable(text)}"`;
}

export function countOf(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** The last thing that a program said, as one short printable line. */
export function lastLine(output: string): string {
  return printable(output.trim().split('\n').at(-1)?.trim().slice(0, 300) ?? '');
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}
