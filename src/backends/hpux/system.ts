import type { SystemTraits } from '../../core/system.ts';

const BIN_UID = 2;

export const SYSTEM: SystemTraits = {
  // signal(5)
  stopSignals: { SIGTSTP: 25 },
  // /tmp, /usr/bin and most of the rest belong to bin.
  systemUids: [0, BIN_UID],
  firstUserUid: 100,
  temporaryDirectories: ['/tmp', '/var/tmp'],
  fifoAwaitsWriter: false,
  // Node has no port to HP-UX.
  supportsHelper: false,
  containersCanType: false,
  hasSyslogSocket: false,
  accountStatusCommand: 'logins -a -x -l',
};
