import type { PsDialect } from '../shared/ps.ts';

export const PS: PsDialect = {
  options: ['-L', '-ww'],
  columns: {
    state: 's',
    command: 'comm',
    uids: ['ruid', 'euid', 'suid', 'fsuid'],
    gids: ['rgid', 'egid', 'sgid', 'fsgid'],
    groups: 'supgid',
    foregroundGroup: 'tpgid',
  },
  unseen: 'capabilities',
};
