/* eslint-disable no-control-regex */
import { squeezed } from './rows.ts';

/** Who was there to take a line when it was typed. That decides how often it is echoed. */
export type Reader =
  /** A program that waited in raw mode. It draws the line itself, if at all. */
  | 'editor'
  /** A program that waited in line mode, for which the kernel echoes the line once. */
  | 'kernel'
  /** Line mode with the echo off. */
  | 'silent'
  /** Nobody yet. The kernel may echo the line now, and a line editor may draw it again later. */
  | 'busy'
  /** A program such as ssh, behind which there may be any of these. */
  | 'relay';

export interface TypedLine {
  reader: Reader;
  /** What an echo would show, without blanks. Of a line with other keys than text, only the longest stretch of text. */
  text: string;
  /** It has keys such as Tab or Up, of which only the program knows the effect. */
  hasKeys: boolean;
  /** Enter, Ctrl-C, or '' while it is unfinished. */
  end: string;
  /** As it was typed, without its end. */
  keys: string;
}

/** An echo of earlier lines than these has scrolled out of any ordinary history. */
const MOST_LINES = 5000;
const LONGEST_LINE = 256 * 1024;

const PASTE_MARKER = /\x1b\[20[01]~/g;
const KEYS = /\x1b\[[0-?]*[ -/]*[@-~]|\x1bO.|\x1b.?|[\x00-\x08\x0a-\x1f\x7f]/s;
const LINE_END = /(\r\n|[\r\n\x03])/;

/** The lines of one send. */
export class TypedLines {
  readonly #decoder = new TextDecoder();
  readonly #lines: Pick<TypedLine, 'reader' | 'keys' | 'end'>[] = [];

  /** The next byte starts a line. */
  get isAtLineStart(): boolean {
    return this.#lines.at(-1)?.end !== '';
  }

  /** `reader` is for the lines that these bytes start. */
  record(bytes: Uint8Array, reader: Reader): void {
    const parts = this.#decoder.decode(bytes, { stream: true }).split(LINE_END);
    for (let index = 0; index < parts.length; index += 2) {
      const [keys = '', end = ''] = parts.slice(index, index + 2);
      if (keys + end === '') continue;
      const start = this.isAtLineStart ? undefined : this.#lines.pop();
      const all = (start?.keys ?? '') + keys;
      this.#lines.push({ reader: start?.reader ?? reader, keys: all.slice(-LONGEST_LINE), end });
    }
    // The first line stays, since its echo is where the answer starts.
    if (this.#lines.length > 2 * MOST_LINES) this.#lines.splice(1, this.#lines.length - MOST_LINES);
  }

  /** The text may be an echo of some part of them. */
  include(text: string): boolean {
    return squeezed(this.#lines.map(({ keys }) => keys).join('')).includes(squeezed(text));
  }

  /** The first line, and at most so many of the last. */
  all(most = Infinity): TypedLine[] {
    return this.#lines
      .filter((_, index) => index === 0 || index >= this.#lines.length - most)
      .map(({ reader, keys: typed, end }) => {
        // Ctrl-U erases what came before it.
        const keys = typed.slice(typed.lastIndexOf('\x15') + 1).replace(PASTE_MARKER, '');
        const stretches = keys.split(KEYS).map(squeezed);
        const text = stretches.reduce((longest, next) => (next.length >= longest.length ? next : longest));
        return { reader, keys, end, text, hasKeys: stretches.length > 1 || keys.includes('\t') };
      });
  }
}

/** It may have been typed before any program waited for it. */
export function mayBeAhead({ reader }: TypedLine): boolean {
  return reader === 'busy' || reader === 'relay';
}

/** How the kernel echoes keys, such as ^C and ^[[A. */
export function caretForm({ keys, end }: TypedLine): string {
  const caret = (key: string): string => `^${String.fromCharCode(key.charCodeAt(0) + 0x40)}`;
  return (keys + end).replace(/[\r\n]/g, '').replace(/[\x00-\x08\x0b-\x1f]/g, caret);
}
