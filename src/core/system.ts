import type { Host } from './host.ts';

/** What differs from one Unix to the next outside its terminals. Code that needs one of these asks its backend. */
export interface SystemTraits {
  /** The signal of Ctrl-Z. A shell reports a job that it stopped with 128 plus the number. */
  stopSignals: { SIGTSTP: number };
  /** The accounts that own the system's own directories, and are trusted with them as root is. */
  systemUids: number[];
  /** The lowest uid that useradd gives to a person. */
  firstUserUid: number;
  /** Where any user may make a private directory, the best first. */
  temporaryDirectories: string[];
  /** A path to the root directory of a process that may have mounts of its own. It is good while the process lives. */
  rootDirectoryOf?(pid: number): string;
  /** Whether a FIFO that was opened without a writer stays silent under poll until one has come and gone. */
  fifoAwaitsWriter: boolean;
  /** Whether the helper can be installed, which takes Node. */
  supportsHelper: boolean;
  /** Whether a container or zone can be started with the privileges that TIOCSTI takes. */
  containersCanType: boolean;
  /** Whether syslog takes the helper's records at a Unix socket, and not only through logger. */
  hasSyslogSocket: boolean;
  /** A command that shows root whether an account is locked or has expired. The account's name follows it. */
  accountStatusCommand: string;
  describeSandbox?(host: Host): Promise<Sandbox>;
}

/** What confines the host's own process. */
export interface Sandbox {
  /** What keeps a setuid program such as sudo from becoming root, in words for the user. */
  stopsSetuid?: string;
  /** Root is out of reach here, though it may not be outside. */
  hidesRoot: boolean;
  /** The service that the process belongs to. Its name follows the command that edits its settings. */
  service?: { name: string; editCommand: string };
}
