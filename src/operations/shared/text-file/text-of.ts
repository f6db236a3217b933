import { OnptsError } from '../../../core/errors.ts';
import { decodeBytes, printable } from '../../../core/text.ts';
import { decode } from './decode.ts';

/** The mark of UTF-32LE starts with that of UTF-16LE. */
const MARKS = Object.entries({
  'utf-8': 'efbbbf',
  'utf-32le': 'fffe0000',
  'utf-32be': '0000feff',
  'utf-16le': 'fffe',
  'utf-16be': 'feff',
});
/** As Python, Ruby, Emacs and vim declare it. */
const DECLARATION = /^(?:.*[\r\n]+)?[ \t]*(?:#|\/\/|--|;).*?coding[:=][ \t]*([\w.-]+?)(?:-dos|-unix|-mac)?(?![\w.-])/;
/** All but line feed, and those that scripts do hold: bell, tab, form feed and escape. */
const KEYSTROKE = /(?![\x07\t\n\f\x1b\x80-\x9f])\p{Cc}/u; // eslint-disable-line no-control-regex

export interface TextFile {
  /** For messages. */
  name: string;
  bytes: Buffer;
  encoding?: string;
}

/** The text that the author saw, with every line ended by one line feed. It never guesses among code pages. */
export function textOf(file: TextFile): string {
  const text = linesOf(file);
  const keystroke = KEYSTROKE.exec(text);
  if (keystroke) {
    throw fileError(
      file,
      `has the control character ${printable(keystroke[0])} in line ${lineAt(text, keystroke.index)}, so it is no plain text. To type its bytes as keys, pipe it in.`,
    );
  }
  return text === '' || text.endsWith('\n') ? text : `${text}\n`;
}

/** The same, whatever control characters it holds. The last line may lack its line feed. */
export function linesOf(file: TextFile): string {
  return (
    charactersOf(file)
      // A file that was put together from several has a mark at the start of each.
      .replace(/^\ufeff+/gm, '')
      // DOS ends a file with Ctrl-Z, and some transfers pad it.
      .replace(/(?<![\0\x1a])[\0\x1a]+(?=[\r\n]*$)/, '') // eslint-disable-line no-control-regex
      .replace(/\r\r?\n|\r/g, '\n')
  );
}

function charactersOf(file: TextFile): string {
  const { bytes, encoding } = file;
  const marked = MARKS.find(([, mark]) => bytes.toString('hex', 0, 4).startsWith(mark))?.[0];
  const stated = marked ?? encoding;
  if (stated !== undefined) {
    const text = decode(bytes, stated);
    if (text !== null) return text;
    const source = marked ? 'its byte-order mark' : '--encoding';
    throw fileError(file, `is not valid ${printable(stated)}, which ${source} says it is.`);
  }

  const wide = unmarkedWideText(bytes);
  if (wide !== undefined) return wide;
  const firstNul = bytes.indexOf(0);
  if (firstNul >= 0 && bytes.subarray(firstNul).some(Boolean))
    throw fileError(
      file,
      'has NUL bytes, so it is no plain text.\nIf it is UTF-16, give --encoding utf-16le or utf-16be.',
    );
  const text = decode(bytes, 'utf-8') ?? declaredText(bytes);
  if (text !== null) return text;
  const loose = decodeBytes(bytes);
  const stray = loose.search(/[\udc80-\udcff]/u);
  throw fileError(
    file,
    `is not UTF-8: line ${lineAt(loose, stray)} has the byte ${printable(loose.charAt(stray))}.\nName its encoding, as in --encoding windows-1252.`,
  );
}

/** No text has NUL bytes but UTF-16 and UTF-32, and only the right one of those makes much ASCII of them. */
function unmarkedWideText(bytes: Buffer): string | undefined {
  if (!bytes.includes(0)) return undefined;
  const isHalfAscii = (text: string): boolean => 2 * text.replace(/[^\t\n\r -~]+/g, '').length > text.length;
  return MARKS.slice(1)
    .map(([encoding]) => decode(bytes, encoding) ?? '')
    .find((text) => !/\0[^\0]/.test(text) && isHalfAscii(text));
}

function declaredText(bytes: Buffer): string | null {
  const declared = DECLARATION.exec(bytes.toString('latin1', 0, 1024))?.[1];
  try {
    return declared === undefined ? null : decode(bytes, declared);
  } catch {
    return null;
  }
}

function lineAt(text: string, index: number): number {
  return text.slice(0, index).split(/\r\n?|\n/).length;
}

function fileError({ name }: TextFile, problem: string): OnptsError {
  return new OnptsError('FILE_ENCODING', `${name} ${problem}`);
}
