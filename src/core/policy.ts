import type { Credentials, IdSet, ProcessEntry, Terminal, Unreadable } from './backend.ts';
import type { ProcessTree, Tie } from './occupants.ts';
import type { Origin } from './origin.ts';

export interface Caller {
  uid: number;
  /** Those of the caller's account and of the calling process, the primary ones too. */
  groups: number[];
}

export interface Situation {
  caller: Caller;
  origin: Pick<Origin, 'run' | 'ownTerminals'>;
  terminal: Pick<Terminal, 'name' | 'ownerUid'>;
  processes: ProcessTree;
  /** Of `processesToCheck`. One that is missing has exited. */
  credentials: ReadonlyMap<number, Credentials[] | Unreadable>;
  /** Failures of the scan itself, behind which any process might hide. */
  gaps: Unreadable[];
}

/** What makes one process more privileged than the caller. */
export type Excess =
  | { rule: 'uid'; kind: keyof IdSet; id: number; caller: number }
  | { rule: 'gid'; kind: keyof IdSet; id: number }
  | { rule: 'group'; id: number }
  | { rule: 'privilege'; privilege: string }
  | { rule: 'unreadable'; problem: string };

export type Refusal =
  | { rule: 'own-terminal' | 'no-process' | 'no-leader' }
  | { rule: 'owner'; id: number; caller: number }
  | { rule: 'gap'; problem: string }
  | (Excess & { pid: number; command: string; tie: Tie })
  // From the helper of onpts 0.1, which gives only words.
  | { rule: 'worded'; message: string };

/** A process that may hold the terminal unseen, and does not count. */
export interface BlindSpot {
  pid: number;
  command: string;
}

export type Verdict = { allowed: true; blindSpots?: BlindSpot[] } | { allowed: false; refusal: Refusal };

export const ID_KINDS = ['effective', 'real', 'saved', 'fileSystem'] as const;

const MOST_BLIND_SPOTS = 20;

const refuse = (refusal: Refusal): Verdict => ({ allowed: false, refusal });

/** The whole permission policy, for every command, route and platform. When in doubt about this terminal it refuses. */
export function judge(situation: Situation): Verdict {
  const { caller, origin, terminal, processes, credentials, gaps } = situation;
  const settled = judgeByOwner(situation, terminal);
  if (settled) return settled;

  for (const [{ pid, command }, tie] of processesToCheck(situation)) {
    const threads = credentials.get(pid);
    // Anybody can make a process whose terminal is not evident, so one of those counts only if it is root's own.
    if (!threads || (tie === 'withheld' && !mayBeRoots(threads))) continue;
    const excess = excessOf(threads, caller);
    if (excess) return refuse({ ...excess, pid, command, tie });
  }
  if (gaps[0]) return refuse({ rule: 'gap', problem: gaps[0].problem });
  if (processes.attachedTo(terminal.name).length === 0) return refuse({ rule: 'no-process' });
  // From inside a pid namespace, the session that reads the terminal may be out of sight.
  const leader = processes.leaderOf(terminal.name);
  if (!leader || !credentials.has(leader.pid)) return refuse({ rule: 'no-leader' });
  const unseen = processes.possibleHoldersOf(terminal, origin.run).slice(0, MOST_BLIND_SPOTS);
  return { allowed: true, blindSpots: unseen.map(({ pid, command }) => ({ pid, command })) };
}

/** Those on the terminal, and those that may hold it unseen and have started since its session did. */
export function processesToCheck({
  origin,
  terminal,
  processes,
}: Pick<Situation, 'origin' | 'terminal' | 'processes'>): Map<ProcessEntry, Tie> {
  const found = processes.occupantsOf(terminal, origin.run);
  const leader = processes.leaderOf(terminal.name);
  if (!leader) return found;
  for (const entry of processes.possibleHoldersOf(terminal, origin.run))
    if (!found.has(entry) && (entry.started ?? Infinity) >= (leader.started ?? 0)) found.set(entry, 'withheld');
  return found;
}

/** The first rules of `judge`. Null if the verdict depends on the processes, which are costly to find. */
export function judgeByOwner(
  { caller, origin }: Pick<Situation, 'caller' | 'origin'>,
  { name, ownerUid }: Situation['terminal'],
): Verdict | null {
  if (origin.ownTerminals.has(name)) return refuse({ rule: 'own-terminal' });
  if (caller.uid === 0) return { allowed: true };
  return ownerUid === caller.uid ? null : refuse({ rule: 'owner', id: ownerUid, caller: caller.uid });
}

/** By the real uid, since anybody can start a setuid program. */
function mayBeRoots(threads: Credentials[] | Unreadable): boolean {
  return !Array.isArray(threads) || threads.length === 0 || threads.some(({ uids }) => uids.real === 0);
}

function excessOf(threads: Credentials[] | Unreadable, caller: Caller): Excess | undefined {
  if (!Array.isArray(threads)) return { rule: 'unreadable', problem: threads.problem };
  if (threads.length === 0) return { rule: 'unreadable', problem: 'it shows no ids' };
  for (const { uids, gids, groups, extraPrivileges } of threads) {
    const uid = firstBeyond(uids, [caller.uid]);
    if (uid) return { rule: 'uid', ...uid, caller: caller.uid };
    const gid = firstBeyond(gids, caller.groups);
    if (gid) return { rule: 'gid', ...gid };
    const id = groups.find((group) => !caller.groups.includes(group));
    if (id !== undefined) return { rule: 'group', id };
    if (extraPrivileges[0] !== undefined) return { rule: 'privilege', privilege: extraPrivileges[0] };
  }
  return undefined;
}

function firstBeyond(ids: IdSet, allowed: number[]): { kind: keyof IdSet; id: number } | undefined {
  return ID_KINDS.map((kind) => ({ kind, id: ids[kind] ?? ids.real })).find(({ id }) => !allowed.includes(id));
}
