import type { PsDialect } from '../shared/ps.ts';

export const PS: PsDialect = {
  options: [],
  columns: { state: 's', command: 'comm', uids: ['ruid', 'uid'], gids: ['rgid', 'gid'] },
  unseen: 'saved ids, supplementary groups and privileges',
};
