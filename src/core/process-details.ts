/** What is known of a process beyond its entry in the table. It is gathered for a few processes only. */
export interface ProcessDetails {
  args: string[] | null;
  cwd: string | null;
  /** Absent on systems that show no more. */
  probe?: Probe;
  /** There once somebody has asked the probe, or from a system that has none. Null if the system does not say. */
  blockage?: Blockage | null;
}

/** Facts about one process that cost nothing until they are asked for. Each is null where it is withheld. */
export interface Probe {
  /** The real path of its program file. */
  executable(): Promise<string | null>;
  /** The names of the files that it has mapped, such as its shared libraries. */
  libraries(): Promise<string[] | null>;
  /** The TERM that it was started with. */
  terminalType(): Promise<string | null>;
  blockage(): Promise<Blockage | null>;
  /** What it has open that could carry keys on from the terminal at `terminalPath`. */
  outlets(terminalPath: string): Promise<Outlet[] | null>;
  /** True if it is seen to wait for several files, none of which is that terminal. */
  ignoresTerminal(terminalPath: string): Promise<boolean>;
  /** How much it has read so far, from all files, without its children. */
  bytesRead(): Promise<number | null>;
  /** Where its terminal is, if that is a pty of a container. */
  container(): Promise<Container | null>;
}

/** What a process waits for. */
export interface Blockage {
  /**
   * `terminal` is a read of it, and `events` a wait for several files, which may include it. `other` is a timer, a
   * child or a pipe. With `nothing` it runs. `unknown` is for a look that failed.
   */
  on: 'terminal' | 'events' | 'other' | 'nothing' | 'unknown';
  /** The thread that waits so is not its first, which may be at work meanwhile. */
  inSideThread?: boolean;
  threads?: number;
  /** Some thread of it waits for several files at once. */
  isPolling?: boolean;
  /** The bytes that its read asks for. */
  readSize?: number;
  /** The instruction that waits, and the top of the stack there. */
  place?: { code: bigint; stack: bigint };
}

export type Outlet = 'socket' | 'terminal';

export interface Container {
  /** The terminal's name in there. */
  terminalName: string;
  /** What root puts before a command to run it in there. */
  enter: string;
}
