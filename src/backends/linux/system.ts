import type { SystemTraits } from '../../core/system.ts';

export const SYSTEM: SystemTraits = {
  // signal(7), for every processor that abi.ts knows.
  stopSignals: { SIGTSTP: 20 },
  systemUids: [0],
  firstUserUid: 1000,
  temporaryDirectories: ['/tmp', '/var/tmp', '/dev/shm'],
  rootDirectoryOf: (pid) => `/proc/${pid}/root`,
  fifoAwaitsWriter: true,
  supportsHelper: true,
  containersCanType: true,
  hasSyslogSocket: true,
  accountStatusCommand: 'chage -l',
  describeSandbox: async (host) => (await import('./sandbox.ts')).describeSandbox(host),
};
