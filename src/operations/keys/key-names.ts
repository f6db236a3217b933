import { usageError } from '../../core/errors.ts';
import { nearest } from '../../core/suggest.ts';
import { quoted } from '../../core/text.ts';

export const ESC = '\x1b';

export interface Key {
  /** What xterm sends in its normal mode. */
  sequence: string;
  /** Its name in terminfo, for a key that terminals and modes differ on. */
  capability?: string;
}

type Row = [names: string, sequence: string, capability?: string];

/** The first name is the one that help gives. The others are those of tmux, vim, Emacs, X11 and browsers. */
const ROWS: Row[] = [
  ['Enter Return Ret CR KPEnter', '\r'],
  ['Escape Esc', ESC],
  ['Tab', '\t'],
  ['BTab BackTab', `${ESC}[Z`],
  ['BSpace Backspace BS', '\x7f'],
  ['Space Spc', ' '],
  ['Up ArrowUp UpArrow', `${ESC}[A`, 'kcuu1'],
  ['Down ArrowDown DownArrow', `${ESC}[B`, 'kcud1'],
  ['Right ArrowRight RightArrow', `${ESC}[C`, 'kcuf1'],
  ['Left ArrowLeft LeftArrow', `${ESC}[D`, 'kcub1'],
  ['Home', `${ESC}[H`, 'khome'],
  ['End', `${ESC}[F`, 'kend'],
  ['Insert Ins IC', `${ESC}[2~`],
  ['Delete Del DC', `${ESC}[3~`],
  ['PageUp PgUp PPage Prior', `${ESC}[5~`],
  ['PageDown PgDn PgDown NPage Next', `${ESC}[6~`],
  ...['OP', 'OQ', 'OR', 'OS'].map((tail, index): Row => [`F${index + 1}`, ESC + tail, `kf${index + 1}`]),
  ...[15, 17, 18, 19, 20, 21, 23, 24].map((code, index): Row => [`F${index + 5}`, `${ESC}[${code}~`]),
];

export const KEY_NAMES = ROWS.map(([names]) => names.replace(/ .*/, ''));

const MODIFIERS = {
  control: /^(?:(?:c|ctrl|ctl|control)[-+]|\^)(?=.)/is,
  alt: /^(?:m|a|alt|meta|option)[-+](?=.)/is,
  shift: /^(?:s|shift)[-+](?=.)/is,
};
type Modifier = keyof typeof MODIFIERS;

/** The characters outside @ to _ that have a control code on xterm's keyboard. */
const CONTROL_CODES: Record<string, string> = {
  ...{ 2: '\0', 3: ESC, 4: '\x1c', 5: '\x1d', 6: '\x1e', 7: '\x1f', 8: '\x7f' },
  ...{ '?': '\x7f', '/': '\x1f', '-': '\x1f', '\x7f': '\b' },
};

export function keyNamed(name: string): Key {
  const spelled = /^<(.+)>$/s.exec(name)?.[1] ?? name;
  const { held, rest } = splitModifiers(spelled);
  const key = unmodifiedKey(rest);
  if (!key) {
    const guess = nearest(rest, KEY_NAMES);
    const prefixes = spelled.slice(0, spelled.length - rest.length);
    const advice = guess ? `Did you mean "${prefixes}${guess}"?` : 'To type text, use "onpts TARGET TEXT".';
    throw usageError(`Unknown key ${quoted(name)}. ${advice}`);
  }
  if (held.size === 0) return key;
  const sequence = withModifiers(key.sequence, held);
  if (sequence === undefined) throw usageError(`A terminal has no way to send ${quoted(name)}.`);
  return { sequence };
}

function splitModifiers(name: string, held = new Set<Modifier>()): { held: Set<Modifier>; rest: string } {
  for (const [modifier, prefix] of Object.entries(MODIFIERS))
    if (prefix.test(name)) return splitModifiers(name.replace(prefix, ''), held.add(modifier as Modifier));
  return { held, rest: name };
}

function unmodifiedKey(name: string): Key | undefined {
  const character = /^(?:kp(?=[-+*/.\d]))?(.)$/isu.exec(name)?.[1];
  if (character !== undefined) return { sequence: character };
  if (/^0x[0-7]?[\da-f]$/i.test(name)) return { sequence: String.fromCharCode(Number(name)) };
  const wanted = name.toLowerCase().replace(/(?<=[a-z])[-_ ](?=[a-z])/g, '');
  const row = ROWS.find(([names]) => names.toLowerCase().split(' ').includes(wanted));
  return row && { sequence: row[1], capability: row[2] };
}

function withModifiers(plain: string, held: Set<Modifier>): string | undefined {
  const [shift, alt, control] = [held.has('shift'), held.has('alt'), held.has('control')];
  const [, number, final] = /^.(?:O|\[(\d*))([A-Z~])$/s.exec(plain) ?? [];
  if (final !== undefined)
    return `${ESC}[${number || '1'};${1 + Number(shift) + 2 * Number(alt) + 4 * Number(control)}${final}`;
  if (shift && control) return undefined;
  const modified = shift ? withShift(plain) : control ? withControl(plain) : plain;
  return alt && modified !== undefined ? ESC + modified : modified;
}

/** What Shift makes of a digit or a sign depends on the keyboard's layout. */
function withShift(character: string): string | undefined {
  if (character === '\t') return `${ESC}[Z`;
  return character.toUpperCase() === character.toLowerCase() ? undefined : character.toUpperCase();
}

function withControl(character: string): string | undefined {
  return /^[ @-_a-z]$/.test(character) ? String.fromCharCode(character.charCodeAt(0) & 0x1f) : CONTROL_CODES[character];
}
