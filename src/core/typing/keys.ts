import { usageError } from '../errors.ts';
import { nearest } from '../suggest.ts';
import { encodeBytes, quoted } from '../text.ts';
import { sleep } from '../time.ts';
import { CTRL_C, type Plan } from './plan.ts';

const ESC = '\x1b';
/** Longer than vim's usual, zsh's, readline's and tmux's wait for the rest of an escape sequence. */
const AFTER_ESCAPE_MS = 550;

/** What xterm sends. The other names on a line are tmux's aliases. */
const KEYS: [names: string[], sequence: string][] = [
  [['Enter'], '\r'],
  [['Escape', 'Esc'], ESC],
  [['Tab'], '\t'],
  [['BTab'], `${ESC}[Z`],
  [['BSpace'], '\x7f'],
  [['Space'], ' '],
  [['Up'], `${ESC}[A`],
  [['Down'], `${ESC}[B`],
  [['Right'], `${ESC}[C`],
  [['Left'], `${ESC}[D`],
  [['Home'], `${ESC}[H`],
  [['End'], `${ESC}[F`],
  [['Insert', 'IC'], `${ESC}[2~`],
  [['Delete', 'DC'], `${ESC}[3~`],
  [['PageUp', 'PgUp', 'PPage'], `${ESC}[5~`],
  [['PageDown', 'PgDn', 'NPage'], `${ESC}[6~`],
  ...['OP', 'OQ', 'OR', 'OS', '[15~', '[17~', '[18~', '[19~', '[20~', '[21~', '[23~', '[24~'].map(
    (tail, index): [string[], string] => [[`F${index + 1}`], ESC + tail],
  ),
];

export const KEY_NAMES = KEYS.flatMap(([names]) => names.slice(0, 1));

export function keysPlan(names: string[]): Plan {
  if (names.length === 0) throw usageError('Name at least one key, as in: onpts keys 2 C-c');
  const sequences = names.map(sequenceOf);
  const plan: Plan = async function* ({ delayMs, signal }) {
    for (const [index, sequence] of sequences.entries()) {
      if (sequences[index - 1] === ESC) {
        yield 'drain';
        await sleep(AFTER_ESCAPE_MS, signal);
      }
      if (index > 0 && delayMs > 0) await sleep(delayMs, signal);
      yield encodeBytes(sequence);
    }
  };
  return Object.assign(plan, { isInterrupt: sequences.join('') === CTRL_C });
}

export function sequenceOf(name: string): string {
  const [, prefixes = '', key = ''] = /^((?:[CMS]-)*)(.*)$/isu.exec(name) ?? [];
  const has = (modifier: string): boolean => prefixes.toUpperCase().includes(modifier);
  const plain = /^.$/su.test(key)
    ? key
    : KEYS.find(([names]) => names.some((known) => known.toLowerCase() === key.toLowerCase()))?.[1];
  if (plain === undefined) {
    const guess = nearest(key, KEY_NAMES);
    const advice = guess ? `Did you mean "${prefixes}${guess}"?` : 'To type text, use "onpts TARGET TEXT".';
    throw usageError(`Unknown key ${quoted(name)}. ${advice}`);
  }
  if (!prefixes) return plain;

  const [, number, final] = /^.(?:O|\[(\d*))([A-Z~])$/s.exec(plain) ?? [];
  if (final !== undefined)
    return `${ESC}[${number || '1'};${1 + Number(has('S')) + 2 * Number(has('M')) + 4 * Number(has('C'))}${final}`;
  const modified = has('S') ? undefined : has('C') ? withControl(plain) : plain;
  if (modified === undefined) throw usageError(`A terminal has no way to send ${quoted(name)}.`);
  return has('M') ? ESC + modified : modified;
}

function withControl(character: string): string | undefined {
  if (character === '?') return '\x7f';
  if (character === '/') return '\x1f';
  return /^[ @-_a-z]$/.test(character) ? String.fromCharCode(character.charCodeAt(0) & 0x1f) : undefined;
}
