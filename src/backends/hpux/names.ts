import { numberedName } from '../shared/terminal.ts';

// The names that insf(1M) gives to slaves.

export interface SlaveName {
  name: string;
  /** Telnet slaves are STREAMS devices too. */
  family: 'streams' | 'classic';
  /** Where its node may be. The first classic slaves are linked into /dev as well. */
  paths: string[];
}

/** In the order of their minor numbers. There is no d. */
const CLASSIC_LETTERS = 'pqrstuvwxyzabcefghijklmno';
/** What follows the letter: first one hex digit, then two decimal digits, then three. */
const CLASSIC_SERIES = [
  { radix: 16, digits: 1 },
  { radix: 10, digits: 2 },
  { radix: 10, digits: 3 },
];

/** For a user's spelling, or the tty column of ps. */
export function parseSlaveName(spelling: string): SlaveName | null {
  const streams = numberedName(spelling) ?? /^(?:\/dev\/)?(pts\/t[0-9A-Za-z]+)$/.exec(spelling)?.[1];
  if (streams !== undefined) return { name: streams, family: 'streams', paths: [`/dev/${streams}`] };
  const classic = /^(?:\/dev\/)?(?:pty\/)?(tty[a-ce-z](?:[0-9a-f]|\d\d\d?))$/.exec(spelling)?.[1];
  return classic === undefined
    ? null
    : { name: classic, family: 'classic', paths: [`/dev/pty/${classic}`, `/dev/${classic}`] };
}

/** The name that a classic slave should have. It is derived from the order of creation, so check it against the node. */
export function classicNameOf(minor: number): string | null {
  let rest = minor;
  for (const { radix, digits } of CLASSIC_SERIES) {
    const perLetter = radix ** digits;
    const letter = CLASSIC_LETTERS[Math.floor(rest / perLetter)];
    if (letter !== undefined) return `tty${letter}${(rest % perLetter).toString(radix).padStart(digits, '0')}`;
    rest -= perLetter * CLASSIC_LETTERS.length;
  }
  return null;
}
