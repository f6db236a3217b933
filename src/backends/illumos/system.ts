import type { SystemTraits } from '../../core/system.ts';

export const SYSTEM: SystemTraits = {
  // sys/iso/signal_iso.h
  stopSignals: { SIGTSTP: 24 },
  systemUids: [0],
  firstUserUid: 100,
  temporaryDirectories: ['/tmp', '/var/tmp'],
  // There is no rootDirectoryOf: a path through /proc/PID/root stays tied to the process, and fails once it exits.
  fifoAwaitsWriter: false,
  supportsHelper: true,
  containersCanType: false,
  // /dev/log is a STREAMS device.
  hasSyslogSocket: false,
  // logins(8): -a adds the expiry, and -x the state of the password.
  accountStatusCommand: 'logins -a -x -l',
};
