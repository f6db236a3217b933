import type { ShellFamily } from '../../core/programs.ts';
import { encodeBytes } from '../../core/text.ts';

/**
 * One shell word that means exactly `path`. It is spelled in printable ASCII, because a line
 * editor takes control bytes for keys and, in the C locale, high bytes too.
 */
export function quotePath(path: string, family: ShellFamily): string {
  const bytes = encodeBytes(path).toString('latin1');
  // Command substitution drops a newline at its end, so each run takes along the byte that follows it.
  const pieces = (bytes.endsWith('\n') ? `${bytes}/` : bytes).split(
    family === 'sh' ? /([^ -~]+(?:(?<=\n).)?)/ : /([^ -~]+)/,
  );
  const { plain, escaped } = QUOTING[family];
  return pieces.map((piece, index) => (piece === '' ? '' : index % 2 === 0 ? plain(piece) : escaped(piece))).join('');
}

export const singleQuoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
export const fishQuoted = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
/** History substitution happens inside quotes, and a backslash there depends on a setting. */
export const cshQuoted = (text: string): string => `'${text.replace(/['!\\]/g, "'\\$&'")}'`;
const octal = (bytes: string): string =>
  bytes.replace(/./gs, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`);
const hex = (bytes: string): string =>
  bytes.replace(/./gs, (byte) => `\\X${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);

const QUOTING: Record<ShellFamily, { plain: (text: string) => string; escaped: (bytes: string) => string }> = {
  bash: { plain: singleQuoted, escaped: (bytes) => `$'${octal(bytes)}'` },
  sh: { plain: singleQuoted, escaped: (bytes) => `"$(printf '${octal(bytes)}')"` },
  fish: { plain: fishQuoted, escaped: hex },
  csh: {
    plain: cshQuoted,
    // Backquotes split at a newline. The one way to spell it is a continued line inside quotes.
    escaped: (bytes) =>
      bytes.replace(/\n|[^\n]+/g, (run) => (run === '\n' ? "'\\\n'" : `"\`printf '${octal(run)}'\`"`)),
  },
};
