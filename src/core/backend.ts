import type { OnptsError } from './errors.ts';
import type { Host } from './host.ts';
import type { ProcessDetails } from './process-details.ts';
import type { SystemTraits } from './system.ts';

/** What it takes to type on one Unix. The helper holds no more than this. */
export interface TypingBackend {
  readonly platform: 'linux' | 'illumos' | 'hpux';
  readonly host: Host;
  readonly naming: Naming;
  readonly processes: ProcessScanner;
  readonly injector: Injector;
}

/** What the core needs to know of one Unix. */
export interface Backend extends TypingBackend {
  readonly processes: Processes;
  readonly system: SystemTraits;
  /** A way to write to the terminal's master, which one of `holders` has open. Throws UNSUPPORTED where there is none. */
  readonly masterWriter?: (terminal: Terminal, holders: () => Promise<number[]>) => Promise<MasterWriter>;
  /** Null if the terminal cannot be opened. */
  windowSize?(terminal: Terminal): Promise<{ rows: number; columns: number } | null>;
  /** A path that runs the same program as the process, and the paths of the sockets at which it listens. */
  describeServer?(pid: number): Promise<{ program?: string; sockets: string[]; environment?: Record<string, string> }>;
}

export interface Naming {
  /** Every terminal in use. */
  list(): Promise<Terminal[]>;
  /** The terminal that a user's spelling of its name means, or null if it is not in use. Throws if it cannot tell. */
  find(spelling: string): Promise<Terminal | null>;
  /** Pins whichever terminal has that name now. For systems where `identity` can change while a terminal lives. */
  pin?(terminal: Terminal): Pin;
}

/** A reference to one terminal that never passes to the next of its name. It does not keep the terminal alive. */
export interface Pin {
  /** The terminal as it is now, or null once it has hung up. */
  look(): Promise<Terminal | null>;
  /** Disconnecting the host does this too. */
  release(): Promise<void>;
}

export interface Terminal {
  /** Such as `pts/2`. */
  name: string;
  path: string;
  ownerUid: number;
  filesystem: number;
  device: number;
  /**
   * Differs once the name has gone to another terminal, but on Linux after a chmod too. To learn whether a terminal is
   * still there, use `lookAgain`.
   */
  identity: string;
  pin?: Pin;
  /** The session that it controls, or null for none, on systems where the device alone does not tell a live terminal. */
  session?: number | null;
  /** When its input was last read, in seconds since the epoch. */
  lastInput: number;
}

/** An identity may end in a time, which some hosts know only to the second. */
export function isSameIdentity(a: string, b: string): boolean {
  return a === b || a.startsWith(`${b}.`) || b.startsWith(`${a}.`);
}

export interface ProcessScanner {
  scan(request: ScanRequest): Promise<ProcessTable>;
  /** The distinct credentials of each process's threads. A process that has exited is left out. */
  credentials(pids: number[], callerUid: number): Promise<Map<number, Credentials[] | Unreadable>>;
}

export interface Processes extends ProcessScanner {
  details(pids: number[]): Promise<Map<number, ProcessDetails>>;
  /** The files that these processes have open. Throws UNSUPPORTED where the system cannot tell. */
  openFiles(pids: number[]): Promise<{ pid: number; path: string }[]>;
  /** What this enumerator cannot see, in words for the user. */
  blindSpots(): Promise<string[]>;
}

export interface ScanRequest {
  /** The terminals that the entries should name. */
  terminals: Terminal[];
  /** Only these processes, instead of all. */
  pids?: number[];
  /** Also find who holds the terminals open, which costs far more. */
  holders?: boolean;
}

export interface ProcessTable {
  entries: ProcessEntry[];
  /** Records that could not be read or parsed. */
  gaps: Unreadable[];
}

export interface ProcessEntry {
  pid: number;
  parent: number;
  group: number;
  session: number;
  command: string;
  state: 'running' | 'sleeping' | 'stopped' | 'zombie';
  hasTerminal: boolean;
  /** Its controlling terminal, if that is one of those asked about or in some `masters`. */
  terminal: string | null;
  /** The foreground process group of its controlling terminal, where the process record says. */
  foregroundGroup: number | null;
  /** Those of the same terminals that it holds open, and so could read. */
  holds: string[];
  /** The ptys whose master it holds. One that was not asked about has a made-up name. */
  masters?: string[];
  /** Not even root is shown all that it holds, so it could hold any terminal. */
  withheld?: boolean;
  /** It holds either one of these, or the pty with the same number in another container. */
  mayHold?: string[];
  /** In any unit, since it is only compared with other processes' starts. */
  started?: number;
}

export interface Unreadable {
  problem: string;
  /** The system withheld the record, as it does with other users' records unless root asks. */
  withheld: boolean;
}

/** Ids that the platform has or shows: `real` and `effective` always. */
export interface IdSet {
  real: number;
  effective: number;
  saved?: number;
  fileSystem?: number;
}

export interface Credentials {
  uids: IdSet;
  gids: IdSet;
  groups: number[];
  /** Capabilities or privileges beyond those of the caller's ordinary login. */
  extraPrivileges: string[];
}

export interface Injector {
  /**
   * Opens the terminal for one send and verifies that it is still the one given.
   * `takeTurn` must be awaited with the terminal's lock, before or after opening as the platform needs. It may return
   * without having got the lock. To `watch` takes no privilege: another route brings the bytes, and `type` is not used.
   */
  open(terminal: Terminal, takeTurn: (lock: Lock) => Promise<void>, purpose: 'type' | 'watch'): Promise<OpenTerminal>;
  /** Why not even root can use TIOCSTI from here, if that is known without trying. */
  obstacle(): Promise<OnptsError | null>;
  /** A look at a terminal in use that disturbs nothing. Null if it cannot be opened. */
  peek(terminal: Terminal): Promise<QueueState | null>;
}

/** What senders to one terminal take turns by. */
export interface Lock {
  /** False if somebody else has it. */
  tryLock(): Promise<boolean>;
  /** The process that has it, if that can be seen. */
  holder(): Promise<number | null>;
}

/** Types without pacing. Fewer bytes and no error means "try the rest later". */
export type Writer = (bytes: Uint8Array) => Promise<{ typed: number; error?: OnptsError }>;

export type MasterWriter = Writer & {
  /** Does ahead what would otherwise come between the verdict and the write. */
  prepare?(): Promise<void>;
};

export interface OpenTerminal {
  /** Throws HANGUP once the terminal is gone. */
  look(): Promise<QueueState>;
  type: Writer;
  /** Types each burst after the first only once the queue is empty again, in the modes of the last look. It saves round trips. */
  typeBursts?: (bursts: Uint8Array[]) => ReturnType<Writer>;
  /** A full queue drops even what is written to the master, instead of holding the writer back. */
  overflowsFromMaster?: boolean;
  /** Makes sure that a signal character finds room. It may discard unread input, as that character will. */
  makeRoomForSignal(): Promise<void>;
  close(): Promise<void>;
}

export interface QueueState {
  /** Bytes that the program could read now. In line mode an unfinished line is not counted. */
  unread: number;
  /** Nothing was seen to wait: not even an end-of-file mark, which `unread` misses. */
  empty: boolean;
  modes: Modes;
  limits: Limits;
  /** Nothing can be written now: after Ctrl-S, or while the emulator does not read. Only `peek` says, where it can. */
  outputStopped?: boolean;
  /** For systems whose process records do not say. */
  foregroundGroup: number | null;
}

export interface Modes {
  lineMode: boolean;
  echo: boolean;
  /** The bytes that finish a line, `endOfFile` among them. */
  lineEnds: number[];
  /** The bytes that raise a signal and wipe the queue. */
  signals: number[];
  interrupt: number | null;
  endOfFile: number | null;
  killLine: number | null;
  literalNext: number | null;
}

export interface Limits {
  /** Unread bytes that the queue is certain to hold. */
  capacity: number;
  /** The most to type between two looks. */
  burst: number;
  /** The longest line in line mode, without its end. */
  longestLine: number;
  /** After a program leaves line mode, the unfinished line stays out of `unread` until the next byte or read. */
  hidesLine?: boolean;
}
