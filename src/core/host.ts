/**
 * How a backend touches a machine. Calls take many paths or many bytes at once, and calls made
 * without awaiting each other share one round trip and run in order.
 *
 * A failed system call is a value. A promise rejects only when the machine itself is lost.
 */
export interface Host {
  /** The ssh destination, or null for this machine. */
  readonly name: string | null;
  readonly facts: HostFacts;

  readFiles(patterns: string[]): Promise<AtPath<Buffer>[]>;
  readLinks(patterns: string[]): Promise<AtPath<string>[]>;
  /** With `devicesOnly`, whatever is not a character device is left out. Failures never are. */
  stat(patterns: string[], options?: { noFollow?: boolean; devicesOnly?: boolean }): Promise<AtPath<FileStatus>[]>;
  /**
   * Linux's `struct statx` of the character devices with these major numbers, and the failures. It takes what the
   * kernel has cached, and so waits for no file system. `call` is the number of statx.
   */
  statDevices(patterns: string[], call: number, majors: number[]): Promise<AtPath<Buffer>[]>;
  listDirectory(path: string): Promise<Outcome<string[]>>;
  realPath(path: string): Promise<Outcome<string>>;
  remove(path: string): Promise<Outcome<null>>;

  /** A file that `flags` creates gets mode 0600. */
  open(path: string, flags: number): Promise<Outcome<number>>;
  fstat(fd: number): Promise<Outcome<FileStatus>>;
  /** Takes an exclusive flock without waiting. False if somebody else has it. */
  tryLock(fd: number): Promise<Outcome<boolean>>;
  isReady(fd: number, to: 'read' | 'write'): Promise<Outcome<boolean>>;
  /** A buffer is passed by address. The address of `pointee` is appended to it, for structures that end in a pointer. */
  ioctl(fd: number, request: number, argument: number | Buffer, pointee?: Buffer): Promise<Outcome<IoctlAnswer>>;
  /** One ioctl per byte, passing that byte's address, until one fails. */
  ioctlEachByte(fd: number, request: number, bytes: Uint8Array): Promise<{ count: number; errno?: string }>;
  /** One write, or EAGAIN if poll says that it would wait. It changes no flag of the descriptor. */
  writeNow(fd: number, bytes: Uint8Array): Promise<Outcome<number>>;
  systemCall(number: number, first: number, second: number, third: number): Promise<Outcome<number>>;
  /** To a Unix socket, without waiting. */
  sendDatagram(path: string, bytes: Uint8Array): Promise<Outcome<unknown>>;
  close(fd: number): Promise<void>;

  /** Runs a program to its end, with no shell. A program that cannot be started has status 127. */
  run(argv: string[], options?: ProgramOptions): Promise<ProgramResult>;
  /** Starts a program in a session of its own, with no shell. */
  start(argv: string[], options?: Pick<ProgramOptions, 'env'>): Channel;

  /** Closes whatever `open` gave that is still open. */
  disconnect(): Promise<void>;

  // The helper has no use for the rest, so its host leaves them out.

  /**
   * A Unix stream socket. A leading `@` means Linux's abstract namespace. It can be written to at once, and `end` closes
   * that direction alone. After a failure the output ends, and the diagnostics are the errno's name.
   */
  connect?(path: string): Channel;
  /**
   * `ioctlEachByte` for several bursts, on hosts where a call costs a round trip. It goes on to the next burst only if
   * within about 20 ms nothing is left to read, and `getModes` still gives `modes`.
   */
  ioctlBursts?(
    fd: number,
    requests: { type: number; countUnread: number; getModes: number },
    modes: Buffer,
    bursts: Uint8Array[],
  ): Promise<{ count: number; errno?: string }>;
  /** An ordinary user's own environment, to pass as `env` to a program that needs it. Root has none. */
  readonly environment?: Record<string, string>;
}

/** In a pattern, stands for each entry of that directory whose name is a number. No real path holds a NUL. */
export const EACH = '\0';

/** `errno` is the symbolic name, since the numbers differ between systems. */
export type Outcome<T> = { value: T; errno?: undefined } | { value?: undefined; errno: string };

/** A directory that a pattern could not list is reported under its own path. */
export type AtPath<T> = Outcome<T> & { path: string };

export interface HostFacts {
  /** As `uname -s`, `-r` and `-m` print them. */
  system: string;
  release: string;
  machine: string;
  littleEndian: boolean;
  pointerBytes: number;
  /** The process that makes the system calls, and its effective ids. */
  pid: number;
  uid: number;
  gid: number;
  groups?: number[];
  /** How the machine is reached. The name is part of doctor's JSON. */
  route: 'native' | 'local agent' | 'ssh agent';
}

export interface FileStatus {
  filesystem: number;
  inode: number;
  mode: number;
  uid: number;
  /** `st_nlink` */
  links?: number;
  /** `st_rdev` */
  device: number;
  /** Seconds since the epoch. */
  accessed: number;
  changed: number;
}

export interface IoctlAnswer {
  returned: number;
  /** The argument buffer as the kernel left it. */
  data: Buffer;
}

export interface ProgramOptions {
  env?: Record<string, string>;
  input?: string | Uint8Array;
  /** Gives the program up. */
  signal?: AbortSignal;
}

export interface ProgramResult {
  status: number;
  stdout: Buffer;
  stderr: string;
}

/** The standard streams of a running program. */
export interface Channel {
  write(bytes: Uint8Array): void;
  /** Closes the program's input, which is its cue to exit. */
  end(): void;
  /** The program's output. It can be read once. */
  readonly output: AsyncIterable<Buffer>;
  /** Its exit status, which is 127 if it could not be started. */
  readonly status?: Promise<number>;
  /** The end of what it has written to standard error. Complete once `output` has ended. */
  diagnostics(): string;
  /** Gives the program up, so that it keeps nobody waiting. */
  kill?(): void;
}

export function isCharacterDevice(status: FileStatus): boolean {
  return (status.mode & 0o170000) === 0o020000;
}

export function isDirectory(status: FileStatus): boolean {
  return (status.mode & 0o170000) === 0o040000;
}
