import type { Processes } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { psProcesses, type PsDialect } from '../shared/ps.ts';
import { parseSlaveName } from './names.ts';

/** ruid, gid, rgid and pgid are unconfirmed. If ps rejects one, the policy refuses. */
export const PS: PsDialect = {
  options: [],
  // Only with this does ps have -o. It changes other commands too, so it is set for ps alone.
  env: { UNIX95: '1' },
  columns: { state: 'state', command: 'comm', uids: ['ruid', 'uid'], gids: ['rgid', 'gid'] },
  terminalName: (tty) => parseSlaveName(tty)?.name,
  unseen: 'saved ids, supplementary groups and privileges',
};

/** HP-UX has no procfs. */
export function hpuxProcesses(host: Host): Processes {
  return psProcesses(host, PS);
}
