import type { Terminal } from '../backend.ts';
import { OnptsError, usageError } from '../errors.ts';
import type { Access } from '../inspection.ts';
import { printable, quoted } from '../text.ts';

export type Target = { text: string } & (
  | { kind: 'names'; spellings: string[]; isList: boolean }
  | { kind: 'pid'; pid: number }
  | { kind: 'cmd' | 'cwd' | 'file'; value: string }
  /** A pane of tmux, as `%3` or `work:1.0`. */
  | { kind: 'pane'; value: string }
  | { kind: 'all' | 'idle' }
);

export interface TargetQuery {
  target: Target;
  /** `look` takes every match. The others prefer the caller's terminals, and `one` refuses to guess among several. */
  purpose: 'look' | 'one' | 'each';
  /** Told of terminals that a selector has to leave out. */
  onNotice?: (message: string) => void;
  /** Which of the terminals are that pane. Only the emulators know, and they lie above the core. */
  findPanes?: (access: Access, pane: string, terminals: Terminal[]) => Promise<Terminal[]>;
}

export const TARGET_FORMS = '2, pts/2, 2,5,7, cmd:NAME, pid:PID, cwd:DIR, file:PATH, %3, tmux:PANE, all or idle';

/** Only the shape of a name: each backend knows which ones its Unix has. */
const NAME = /^(\d+|console|pts\/\w+|(pty\/)?tty\w+|\/dev\/[\w/]+)$/;

export function looksLikeTarget(text: string): boolean {
  return /^(all$|idle$|console\b|%?\d|\w+:|\/dev\/|pt[sy]\/|tty\w)/.test(text);
}

export function parseTarget(text: string): Target {
  if (text === 'all' || text === 'idle') return { kind: text, text };

  if (/^%\d+$/.test(text)) return { kind: 'pane', value: text, text };

  const [, kind, value] = /^(cmd|cwd|file|pid|tmux):(.*)$/s.exec(text) ?? [];
  if (kind === 'tmux') {
    if (!value || value.includes('\0')) throw usageError(`${quoted(text)} needs a pane, as in tmux:work:1.0.`);
    return { kind: 'pane', value, text };
  }
  if (kind === 'pid') {
    if (!/^[1-9]\d{0,9}$/.test(value ?? '')) throw usageError(`${quoted(text)} needs a process id, as in pid:1234.`);
    return { kind, pid: Number(value), text };
  }
  if (kind === 'cmd' || kind === 'cwd' || kind === 'file') {
    if (!value || value.includes('\0'))
      throw usageError(`${quoted(text)} needs a ${kind === 'cmd' ? 'program name' : 'path'} after the colon.`);
    return { kind, value, text };
  }

  const spellings = text.split(',');
  if (!spellings.every((spelling) => NAME.test(spelling)))
    throw usageError(`${quoted(text)} is not a target. Use ${TARGET_FORMS}.`);
  return { kind: 'names', spellings: [...new Set(spellings)], isList: spellings.length > 1, text };
}

export function noMatchError({ text }: Target, why = '"onpts list" shows what runs where.'): OnptsError {
  return new OnptsError('NO_MATCH', `No other terminal matches ${printable(text)}. ${why}`);
}

export function foregroundUnknownError(terminalName: string): OnptsError {
  return new OnptsError(
    'UNSUPPORTED',
    `This system does not say which program is in the foreground on ${terminalName}.`,
  );
}

/** Orders pts/2 before pts/10. */
export function compareNames(a: { name: string }, b: { name: string }): number {
  const key = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(10, '0'));
  return key(a.name) < key(b.name) ? -1 : 1;
}
