import { once } from '../../core/batch.ts';
import type { Host } from '../../core/host.ts';
import { parseNumber } from '../shared/ps-output.ts';
import { runPs, type PsDialect } from '../shared/ps.ts';
import { parseSlaveName } from './naming.ts';
import { completeSession } from './sessions.ts';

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
      const shown = await Promise.all(UNCONFIRMED_COLUMNS.map((column) => shows([column])));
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
