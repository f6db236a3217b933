import type { PsEntry } from '../shared/ps.ts';

/** Works out what ps does not say of the processes that one terminal controls. */
export function completeSession(members: PsEntry[]): void {
  const leader = leaderOf(members);
  const foregroundGroup = onlyRunningGroup(members);
  for (const member of members) Object.assign(member, { session: (leader ?? member).session, foregroundGroup });
}

/**
 * A leader is older than the rest of its session, and the session loses its terminal when the leader exits. Ages come
 * in whole seconds, so among equals it is the one whose parent is elsewhere, and that is no orphan.
 */
function leaderOf(members: PsEntry[]): PsEntry | undefined {
  const pids = new Set(members.map(({ pid }) => pid));
  const isOrphan = ({ parent }: PsEntry): number => Number(parent === 1);
  return members
    .filter(({ parent }) => !pids.has(parent))
    .sort((a, b) => (b.age ?? 0) - (a.age ?? 0) || isOrphan(a) - isOrphan(b) || a.pid - b.pid)[0];
}

/**
 * TIOCGPGRP answers only for the caller's own terminal. A shell takes the terminal back from a job that stops, so if
 * just one group is not stopped, it is in the foreground. A running job could be on either side, and nothing is guessed.
 */
function onlyRunningGroup(members: PsEntry[]): number | null {
  const [group = null, ...others] = new Set(members.flatMap(({ group, state }) => (state === 'stopped' ? [] : group)));
  return others.length === 0 ? group : null;
}
