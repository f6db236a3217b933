import { once } from '../../core/batch.ts';
import type { Host } from '../../core/host.ts';
import { parseNumber } from '../shared/ps-output.ts';
import { runPs, type PsDialect, type PsEntry } from '../shared/ps.ts';
import { parseSlaveName } from './naming.ts';

/** No manual that we have seen lists these. Root does without them, and the policy refuses without the ids. */
const UNCONFIRMED_COLUMNS = ['sid', 'pgid', 'ruid', 'gid', 'rgid'];

/** It finds out which columns this host's ps has, once, when they are first needed. */
export function hpuxPs(host: Host): PsDialect {
  const dialect: PsDialect = {
    options: [],
    // Only with this does ps have -o. It changes other commands too, so it is set for ps alone.
    env: { UNIX95: '1' },
    columns: { state: 'state', command: 'comm', uids: ['ruid', 'uid'], gids: ['rgid', 'gid'] },
    terminalName: (tty) => parseSlaveName(tty)?.name,
    unseen: 'saved ids, supplementary groups and privileges',
    missingColumns: once(async () => {
      if (await shows(UNCONFIRMED_COLUMNS)) return [];
      // How ps rejects a column is unconfirmed. Asking twice tells that from a ps that failed for another reason.
      const shown = await Promise.all(
        UNCONFIRMED_COLUMNS.map(async (column) => (await shows([column])) || shows([column])),
      );
      return UNCONFIRMED_COLUMNS.filter((_, index) => !shown[index]);
    }),
    completeSession,
  };

  async function shows(columns: string[]): Promise<boolean> {
    const rows = await runPs(host, dialect, columns, host.facts.pid);
    return Array.isArray(rows) && rows.every((row) => row.columns.every((text) => parseNumber(text) !== null));
  }
  return dialect;
}

/** Works out what ps does not say of the processes that one terminal controls. */
function completeSession(members: PsEntry[]): void {
  const leader = leaderOf(members);
  const foregroundGroup = onlyRunningGroup(members);
  for (const member of members) Object.assign(member, { session: (leader ?? member).session, foregroundGroup });
}

/**
 * The leader is the oldest process of its session, since the session loses its terminal when the leader exits. Ages
 * come in whole seconds. Among equals, the leader's parent is outside the session, and is seldom init as an orphan's is.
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
 * just one group is not stopped, it is in the foreground. With two, either could be, and the answer is unknown.
 */
function onlyRunningGroup(members: PsEntry[]): number | null {
  const [group = null, ...others] = new Set(members.flatMap(({ group, state }) => (state === 'stopped' ? [] : group)));
  return others.length === 0 ? group : null;
}
