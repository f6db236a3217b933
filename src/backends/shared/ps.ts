import type { Credentials, ProcessEntry, Processes, Unreadable } from '../../core/backend.ts';
import { OnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { append } from '../../core/occupants.ts';
import { baseName, decodeBytes, lastLine } from '../../core/text.ts';
import { findHolders } from './fuser.ts';
import { LEADING_COLUMNS, parseAge, parseCredentials, parseNumber, parseRows, type PsRow } from './ps-output.ts';

/** One system's ps. Column names are as `-o` takes them. */
export interface PsDialect {
  options: string[];
  env?: Record<string, string>;
  columns: {
    state: string;
    command: string;
    uids: string[];
    gids: string[];
    groups?: string;
    foregroundGroup?: string;
  };
  /** The name of the terminal in the tty column, where the two differ. */
  terminalName?(tty: string): string | undefined;
  /** What those columns leave out. */
  unseen: string;
  /** For a ps that may lack `sid`, `pgid` or an id. */
  missingColumns?(): Promise<string[]>;
  /** Fills in what such a ps leaves open about the processes that one terminal controls. */
  completeSession?(members: PsEntry[]): void;
}

/** Without `pgid` or `sid`, each process stands for a group or session of its own. Without `sid` it has an `age`, in seconds. */
export type PsEntry = ProcessEntry & { age: number | null };

const UNPARSED: Unreadable = { problem: 'ps printed a line that does not parse', withheld: false };

/** The enumerator for a system with no readable procfs. */
export function psProcesses(host: Host, dialect: PsDialect): Processes {
  const { uids, gids, groups } = dialect.columns;
  const idColumns = [...uids, ...gids, ...(groups ? [groups] : [])];

  async function lackOfIds(): Promise<Unreadable | undefined> {
    const missing = (await dialect.missingColumns?.())?.filter((column) => idColumns.includes(column));
    return missing?.length ? { problem: `this ps has no column ${missing.join(', ')}`, withheld: true } : undefined;
  }

  return {
    async scan({ terminals, pids, holders }) {
      // Holders first: one that ps then does not show has exited.
      const held = holders ? await findHolders(host, terminals) : undefined;
      const all = await psEntries(host, dialect);
      if (!Array.isArray(all)) return { entries: [], gaps: [all] };
      const names = new Set<string | null>(terminals.map(({ name }) => name));
      const entries = all.filter(({ pid }) => pids?.includes(pid) ?? true);
      for (const entry of entries) {
        if (!names.has(entry.terminal)) entry.terminal = null;
        entry.holds = held?.heldBy(entry) ?? [];
      }
      return { entries, gaps: held?.gaps ?? [] };
    },

    async credentials(pids) {
      const rows = (await lackOfIds()) ?? (await runPs(host, dialect, idColumns));
      if (!Array.isArray(rows)) return new Map(pids.map((pid) => [pid, rows]));
      const threads = new Map<number, (Credentials | null)[]>();
      for (const { pid, state, columns } of rows) {
        if (state !== 'zombie' && pids.includes(pid)) append(threads, pid, parseCredentials(columns, uids.length));
      }
      return new Map([...threads].map(([pid, found]) => [pid, found.every((one) => one !== null) ? found : UNPARSED]));
    },

    async details(pids) {
      const rows = pids.length > 0 ? await runPs(host, dialect, ['args']) : [];
      return new Map(
        (Array.isArray(rows) ? rows : []).map(({ pid, columns }) => [
          pid,
          { args: columns[0]?.split(/ +/) ?? null, cwd: null },
        ]),
      );
    },

    openFiles: () =>
      Promise.reject(
        new OnptsError(
          'UNSUPPORTED',
          'This system does not show which files a process has open. Aim with cmd: or pid: instead.',
        ),
      ),

    async blindSpots() {
      const lack = await lackOfIds();
      return [
        `Processes come from ps, which does not show ${dialect.unseen}. The policy cannot check them.`,
        'ps and fuser do not show who holds a master, so the policy follows a relay only to its descendants.',
        ...(lack ? [`Only root can type here: the policy needs the ids, and ${lack.problem}.`] : []),
      ];
    },
  };
}

/** All processes, each with the name of its terminal, whichever that is. */
export async function psEntries(host: Host, dialect: PsDialect): Promise<PsEntry[] | Unreadable> {
  const { command, foregroundGroup } = dialect.columns;
  const missing = (await dialect.missingColumns?.()) ?? [];
  const numeric = ['pgid', 'sid', ...(foregroundGroup ? [foregroundGroup] : [])];
  const wanted = ['tty', ...numeric.filter((name) => !missing.includes(name))];
  if (missing.includes('sid')) wanted.push('etime');
  const rows = await runPs(host, dialect, [...wanted, command]);
  if (!Array.isArray(rows)) return rows;

  const entries = new Map<number, PsEntry>();
  const sessions = new Map<string, PsEntry[]>();
  for (const { pid, parent, state, columns } of rows) {
    const text = (name = ''): string | undefined => columns[wanted.indexOf(name)];
    const [group, session] = [parseNumber(text('pgid') ?? `${pid}`), parseNumber(text('sid') ?? `${pid}`)];
    if (group === null || session === null) return UNPARSED;
    // With a row for each thread, a process lives as long as one of them does.
    if ((entries.get(pid)?.state ?? 'zombie') !== 'zombie') continue;
    const tty = text('tty') ?? '?';
    const terminal = tty === '?' ? null : (dialect.terminalName?.(tty) ?? tty);
    const entry: PsEntry = {
      ...{ pid, parent, group, session, state, terminal, hasTerminal: terminal !== null, holds: [] },
      command: baseName(columns.at(-1) ?? '').replace(/^-/, ''),
      foregroundGroup: parseNumber(text(foregroundGroup)),
      age: parseAge(text('etime')),
    };
    entries.set(pid, entry);
    if (terminal !== null) append(sessions, terminal, entry);
  }
  for (const members of sessions.values()) dialect.completeSession?.(members);
  return [...entries.values()];
}

/** All processes or one, with these columns after the state. */
export async function runPs(
  host: Host,
  dialect: PsDialect,
  columns: string[],
  pid?: number,
): Promise<PsRow[] | Unreadable> {
  // One -o for each column: System V takes all that follows "=" for a heading.
  const format = [...LEADING_COLUMNS, dialect.columns.state, ...columns].flatMap((column) => ['-o', `${column}=`]);
  const argv = ['ps', ...(pid === undefined ? ['-e'] : ['-p', `${pid}`]), ...dialect.options, ...format];
  const { status, stdout, stderr } = await host.run(argv, { env: dialect.env });
  const rows = parseRows(decodeBytes(stdout), columns.length);
  // ps always shows itself, so an empty list is a failure too.
  if (status !== 0 || rows?.length === 0)
    return { problem: `ps failed: ${lastLine(stderr) || `status ${status}`}`, withheld: false };
  return rows ?? UNPARSED;
}
