import type { Host } from '../../core/host.ts';
import type { PsDialect } from './ps.ts';

/** What doctor needs to test a backend's assumptions on a machine. Nothing that types for a user imports this. */
export interface Probes {
  /** The kinds of pty that this Unix has. */
  ptyKinds: PtyKind[];
  /** The backend's ps, and more columns that are worth knowing about. */
  ps: PsDialect;
  otherColumns: string[];
  /** Facts about the machine that no source settled, for a bug report. */
  evidence?(): Promise<Record<string, unknown>>;
  /** Why this may not be the system that the backend was written for. */
  doubt?(): Promise<string | undefined>;
}

export interface PtyKind {
  name: string;
  /** False where the system itself may not support typing into this kind. */
  required: boolean;
  /** Opens a new one. */
  open(): Promise<{ path: string; close(): Promise<void> }>;
  slaveFlags: number;
  requests(): Promise<Requests>;
}

/** The numbers of the ioctls, by name. */
export interface Requests {
  TIOCSTI: number;
  TCFLSH: number;
  /** Requests that only ask. Without a `needed` one, the backend cannot keep bytes from being lost. */
  queries: Record<string, { number: number; argument: Buffer; needed: boolean }>;
}

export function query(number: number, argument: number | string, needed = true): Requests['queries'][string] {
  return {
    number,
    argument: typeof argument === 'number' ? Buffer.alloc(argument) : Buffer.from(`${argument}\0`),
    needed,
  };
}

const MOST_NODES = 64;

/** The version of Perl, and the numbers of these files and of the first and last in these directories. Null for what is absent. */
export async function inventory(host: Host, files: string[], directories: string[]): Promise<Record<string, unknown>> {
  const listings = await Promise.all(directories.map((directory) => host.listDirectory(directory)));
  const nodes = listings.flatMap(({ value: names = [] }, index) =>
    names
      // Numbered slaves hold no surprise, so a few stand for all.
      .filter((name) => !/^\d\d+$/.test(name))
      .sort((a, b) => a.length - b.length || a.localeCompare(b))
      .filter((_, rank, { length }) => rank < MOST_NODES || rank >= length - MOST_NODES)
      .map((name) => `${directories[index]}/${name}`),
  );
  const [perl, found] = await Promise.all([host.run(['perl', '-e', 'print $]']), host.stat([...files, ...nodes])]);
  const described = found.map(({ path, value }): [string, string | null] => [
    path,
    value
      ? `mode ${value.mode.toString(8)}, uid ${value.uid}, inode ${value.inode}, device ${hex(value.device)}`
      : null,
  ]);
  return { perl: perl.stdout.toString().slice(0, 20), files: Object.fromEntries(described) };
}

export function hex(number: number): string {
  return `0x${number.toString(16)}`;
}
