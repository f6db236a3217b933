// Arguments and paths are bytes. To carry them in strings without loss, a byte that is
// not part of valid UTF-8 travels as the lone surrogate U+DC00 + byte.
const SURROGATE_BASE = 0xdc00;
const STRAY_BYTE = /[\udc80-\udcff]/u;
/** Only a block that has a stray byte is decoded the slow way. */
const BLOCK_BYTES = 8192;

export function decodeBytes(bytes: Buffer): string {
  let text = '';
  for (let start = 0, end; start < bytes.length; start = end) {
    // A block ends before a character's first byte, or else after all that a character can have.
    end = start + BLOCK_BYTES;
    for (const last = end + 3; end < last && isContinuation(bytes[end]);) end++;
    const block = bytes.subarray(start, end);
    const decoded = block.toString();
    text += decoded.includes('\ufffd') ? decodeByHand(block) : decoded;
  }
  return text;
}

function decodeByHand(bytes: Buffer): string {
  const codes: number[] = [];
  for (let offset = 0, length; offset < bytes.length; offset += length) {
    length = characterLength(bytes, offset);
    const first = bytes[offset] ?? 0;
    let code = length > 1 ? first & (0x7f >> length) : first < 0x80 ? first : SURROGATE_BASE + first;
    for (let next = 1; next < length; next++) code = (code << 6) | ((bytes[offset + next] ?? 0) & 0x3f);
    codes.push(code);
  }
  return String.fromCodePoint(...codes);
}

export function encodeBytes(text: string): Buffer {
  if (!hasStrayBytes(text)) return Buffer.from(text);
  const bytes = Buffer.allocUnsafe(Buffer.byteLength(text));
  let length = 0;
  for (const character of text) {
    if (hasStrayBytes(character)) bytes[length++] = character.charCodeAt(0) - SURROGATE_BASE;
    else length += bytes.write(character, length);
  }
  return bytes.subarray(0, length);
}

export function hasStrayBytes(text: string): boolean {
  return STRAY_BYTE.test(text);
}

/** The length of the UTF-8 character at `offset`, or 1 where there is none. */
export function characterLength(bytes: Buffer, offset: number): number {
  const [first = 0, second = 0] = [bytes[offset], bytes[offset + 1]];
  if (first < 0xc2 || first > 0xf4) return 1;
  const length = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  for (let next = 1; next < length; next++) if (!isContinuation(bytes[offset + next])) return 1;
  // Too long a spelling, a surrogate, or beyond Unicode.
  const isLow = (first === 0xe0 && second < 0xa0) || (first === 0xf0 && second < 0x90);
  const isHigh = (first === 0xed && second >= 0xa0) || (first === 0xf4 && second >= 0x90);
  return isLow || isHigh ? 1 : length;
}

const isContinuation = (byte = 0): boolean => (byte & 0xc0) === 0x80;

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
