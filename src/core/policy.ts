import type { Credentials, IdSet, Unreadable } from './backend.ts';
import { printable } from './text.ts';

export interface Caller {
  uid: number;
  gid: number;
  /** The groups of the caller's account. */
  groups: number[];
}

export interface Occupant {
  pid: number;
  command: string;
  credentials: Credentials[] | Unreadable;
}

export interface Situation {
  caller: Caller;
  terminal: { name: string; ownerUid: number; isCallersOwn: boolean };
  /** The live processes on the terminal. */
  occupants: Occupant[];
  /** Records that could not be read. Any of them might belong to an occupant. */
  gaps: Unreadable[];
}

export type Verdict = { allowed: true } | { allowed: false; reason: string; pid?: number };

export const OWN_TERMINAL = 'it is your own terminal';

const ID_KINDS: [keyof IdSet, string][] = [
  ['effective', 'effective'],
  ['real', 'real'],
  ['saved', 'saved'],
  ['fileSystem', 'file-system'],
];

/** The whole permission policy, for every command and platform. When in doubt it refuses. */
export function judge(situation: Situation): Verdict {
  const { caller, occupants, gaps } = situation;
  const settled = judgeWithoutProcesses(situation);
  if (settled) return settled;

  for (const { pid, command, credentials } of occupants) {
    const difference = describeDifference(credentials, caller);
    if (difference) return { allowed: false, pid, reason: `process ${pid} (${printable(command)}) ${difference}` };
  }
  if (gaps[0]) return { allowed: false, reason: `its processes cannot all be checked (${gaps[0].problem})` };
  if (occupants.length === 0) return { allowed: false, reason: 'no process is visible on it' };
  return { allowed: true };
}

/** The first rules of `judge`. Null if the verdict depends on the processes, which are costly to find. */
export function judgeWithoutProcesses({ caller, terminal }: Pick<Situation, 'caller' | 'terminal'>): Verdict | null {
  if (terminal.isCallersOwn) return { allowed: false, reason: OWN_TERMINAL };
  if (caller.uid === 0) return { allowed: true };
  if (terminal.ownerUid !== caller.uid) {
    return { allowed: false, reason: `it belongs to uid ${terminal.ownerUid}, not ${caller.uid}` };
  }
  return null;
}

export function refusalMessage(terminalName: string, reason: string): string {
  return `Permission denied for ${terminalName}: ${reason}.`;
}

export function reasonInRefusal(message: string): string {
  return message.replace(/^Permission denied for \S+: (.*)\.$/s, '$1');
}

function describeDifference(threads: Credentials[] | Unreadable, caller: Caller): string | undefined {
  if (!Array.isArray(threads)) return `cannot be checked (${threads.problem})`;
  if (threads.length === 0) return 'cannot be checked (it shows no ids)';
  for (const { uids, gids, groups, extraPrivileges } of threads) {
    const idDifference = differingId('uid', uids, caller.uid) ?? differingId('gid', gids, caller.gid);
    if (idDifference) return idDifference;
    const foreignGroup = groups.find((group) => group !== caller.gid && !caller.groups.includes(group));
    if (foreignGroup !== undefined) return `is in group ${foreignGroup}, which your account is not`;
    if (extraPrivileges[0] !== undefined) return `holds ${extraPrivileges[0]}`;
  }
  return undefined;
}

function differingId(noun: string, ids: IdSet, expected: number): string | undefined {
  for (const [kind, label] of ID_KINDS) {
    const id = ids[kind];
    if (id !== undefined && id !== expected) return `has ${label} ${noun} ${id}, not ${expected}`;
  }
  return undefined;
}
