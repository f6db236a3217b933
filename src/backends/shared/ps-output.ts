import type { Credentials, IdSet, ProcessEntry } from '../../core/backend.ts';

/** Every listing starts with these columns, so that a zombie, whose other columns may be blank, is known as one. */
export const LEADING_COLUMNS = ['pid', 'ppid'];

export interface PsRow {
  pid: number;
  parent: number;
  state: ProcessEntry['state'];
  /** The columns after the state. The last takes the rest of the line. Empty for a zombie. */
  columns: string[];
}

/** Wide values shift the columns, so they are split at blanks. Null if any line does not parse. */
export function parseRows(output: string, columnCount: number): PsRow[] | null {
  const columns = new RegExp(`^${'\\s+(\\S+)'.repeat(columnCount - 1)}(?:\\s+(.*?))?\\s*$`, 's');
  const rows: PsRow[] = [];
  for (const line of output.split('\n').filter((text) => text.trim() !== '')) {
    const [, pid, parent, letter, rest] = /^\s*(\d{1,10})\s+(\d{1,10})\s+([A-Za-z0])(\s.*)?$/s.exec(line) ?? [];
    if (letter === undefined) return null;
    const values = letter === 'Z' ? [] : columns.exec(rest ?? '')?.slice(1);
    if (!values) return null;
    // An empty last column is an unmatched group.
    rows.push({
      pid: Number(pid),
      parent: Number(parent),
      state: stateOf(letter),
      columns: Array.from(values, (value?: string) => value ?? ''),
    });
  }
  return rows;
}

/** The state letters of all three systems. Only S is at rest: a wait for a disk or a processor is work in progress. */
export function stateOf(letter: string): ProcessEntry['state'] {
  if (letter === 'Z') return 'zombie';
  if (letter === 'T' || letter === 't') return 'stopped';
  return letter === 'S' ? 'sleeping' : 'running';
}

export function parseNumber(text: string | undefined): number | null {
  return text !== undefined && /^-?\d{1,10}$/.test(text) ? Number(text) : null;
}

/** `[[dd-]hh:]mm:ss`, in seconds. */
export function parseAge(text: string | undefined): number | null {
  const [matched, days = 0, hours = 0, minutes, seconds] = /^(?:(?:(\d+)-)?(\d+):)?(\d+):(\d+)$/.exec(text ?? '') ?? [];
  return matched ? ((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(seconds) : null;
}

/** Ids in the order real, effective, saved, file system. The last two may be missing. */
export function parseIdSet(words: string[]): IdSet | null {
  const ids = words.map(parseNumber);
  if (ids.includes(null)) return null;
  const [real, effective, saved, fileSystem] = ids as (number | undefined)[];
  return real === undefined || effective === undefined ? null : { real, effective, saved, fileSystem };
}

/** `idCount` uids, as many gids, and perhaps a comma list of groups. */
export function parseCredentials(columns: string[], idCount: number): Credentials | null {
  const uids = parseIdSet(columns.slice(0, idCount));
  const gids = parseIdSet(columns.slice(idCount, 2 * idCount));
  const groups = columns[2 * idCount] ?? '-';
  if (!uids || !gids || !/^(-|\d+(,\d+)*)$/.test(groups)) return null;
  return { uids, gids, groups: groups === '-' ? [] : groups.split(',').map(Number), extraPrivileges: [] };
}
