// Host names as pdsh and clush write them, such as web[01-12],db[1,3].
import { isIP } from 'node:net';
import { usageError } from '../../../core/errors.ts';
import { quoted } from '../../../core/text.ts';

const MOST_HOSTS = 10_000;

/** ssh hands the name to a shell in ProxyCommand and Match exec. */
const NAME = /^[\w:[][\w.@:%+=/[\]-]*$/;
const RANGE = /^(\d{1,15})(?:-(\d{1,15}))?$/;

/** A comma within brackets separates numbers, and not hosts. */
export function splitAtCommas(list: string): string[] {
  const entries = [''];
  for (const piece of list.split(/(\[[^[\]]*\]|,)/)) {
    if (piece === ',') entries.push('');
    else entries.push(`${entries.pop() ?? ''}${piece}`);
  }
  return entries;
}

/** Distinct names, in the order in which they were first given. */
export class HostNames {
  readonly #names = new Set<string>();
  readonly #entries = new Set<string>();

  get all(): string[] {
    return [...this.#names];
  }

  /** Adds the names that an entry stands for. `place` says where it was written, for an error. */
  add(entry: string, place = ''): void {
    if (this.#entries.has(entry)) return;
    this.#entries.add(entry);
    const refuse = (reason = ''): never => {
      const shown = quoted(entry.length > 80 ? `${entry.slice(0, 80)}...` : entry);
      throw usageError(`${place}${shown} is not a host name${reason && `: ${reason}`}.`);
    };
    const tooMany = (): never => {
      throw usageError(
        `${place}${quoted(entry.slice(0, 80))} makes it more than 10,000 hosts, the most that onpts takes at once.`,
      );
    };

    let names = [''];
    for (const [index, piece] of entry.split(/\[([^[\]]*)\]/).entries()) {
      const isBracketed = index % 2 === 1;
      if (/[[\]]/.test(piece)) refuse('its brackets do not pair up');
      let choices = [isBracketed ? `[${piece}]` : piece];
      if (isBracketed && !isIP(piece)) {
        const ranges = piece.split(',').map((range) => parseRange(range.trim(), refuse));
        // Counted first, so that no mistake makes millions of names.
        if (names.length * ranges.reduce((sum, { length }) => sum + length, 0) > MOST_HOSTS) tooMany();
        choices = ranges.flatMap(numbersIn);
      }
      names = names.flatMap((start) => choices.map((choice) => start + choice));
    }
    for (const name of names) {
      if (!NAME.test(name) || name.includes('@-')) refuse();
      if (this.#names.add(name).size > MOST_HOSTS) tooMany();
    }
  }
}

interface Range {
  first: number;
  length: number;
  /** Numbers are padded with zeros to this many digits. */
  width: number;
}

function parseRange(text: string, refuse: (reason: string) => never): Range {
  const [, first, last = first] = RANGE.exec(text) ?? [];
  if (first === undefined || last === undefined)
    refuse('brackets hold numbers and ranges, as in web[01-12,15], or an IPv6 address');
  if (Number(last) < Number(first)) refuse(`the range ${text} runs backwards`);
  if (/^0\d/.test(last) && last.length !== first.length) refuse(`the ends of ${text} are padded differently`);
  return { first: Number(first), length: Number(last) - Number(first) + 1, width: first.length };
}

function numbersIn({ first, length, width }: Range): string[] {
  return Array.from({ length }, (_, offset) => String(first + offset).padStart(width, '0'));
}
