import type { Credentials, ProcessEntry, Processes, Terminal, Unreadable } from '../../core/backend.ts';
import { OnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { append } from '../../core/occupants.ts';
import { baseName, decodeBytes, lastLine } from '../../core/text.ts';
import { LEADING_COLUMNS, parseCredentials, parseNumber, parseRows, type PsRow } from './ps-output.ts';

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
}

const UNPARSED: Unreadable = { problem: 'ps printed a line that does not parse', withheld: false };

/** The enumerator for a system with no readable procfs. */
export function psProcesses(host: Host, dialect: PsDialect): Processes {
  const { command, uids, gids, groups, foregroundGroup } = dialect.columns;

  return {
    async scan({ terminals, pids, holders }) {
      // Holders first: one that ps then does not show has exited.
      const held = holders ? await findHolders(host, terminals) : undefined;
      const rows = await runPs(host, dialect, [
        'tty',
        'pgid',
        'sid',
        ...(foregroundGroup ? [foregroundGroup] : []),
        command,
      ]);
      if (!Array.isArray(rows)) return { entries: [], gaps: [rows] };

      const names = new Set(terminals.map(({ name }) => name));
      const entries = new Map<number, ProcessEntry>();
      for (const { pid, parent, state, columns } of rows) {
        const [tty = '?', ...numbers] = columns.slice(0, -1);
        const [group = 0, session = 0, foreground = null] = numbers.map(parseNumber);
        if (group === null || session === null) return { entries: [], gaps: [UNPARSED] };
        // With a row for each thread, a process lives as long as one of them does.
        if ((pids && !pids.includes(pid)) || (entries.get(pid)?.state ?? 'zombie') !== 'zombie') continue;
        const name = dialect.terminalName?.(tty) ?? tty;
        entries.set(pid, {
          pid,
          parent,
          group,
          session,
          state,
          command: baseName(columns.at(-1) ?? '').replace(/^-/, ''),
          hasTerminal: tty !== '?',
          terminal: names.has(name) ? name : null,
          foregroundGroup: foreground,
          holds: held?.byPid.get(pid) ?? [],
        });
      }
      return { entries: [...entries.values()], gaps: held?.gaps ?? [] };
    },

    async credentials(pids) {
      const rows = await runPs(host, dialect, [...uids, ...gids, ...(groups ? [groups] : [])]);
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

    blindSpots: () =>
      Promise.resolve([`Processes come from ps, which does not show ${dialect.unseen}. The policy cannot check them.`]),
  };
}

/** All processes, with these columns after the state. */
export async function runPs(host: Host, dialect: PsDialect, columns: string[]): Promise<PsRow[] | Unreadable> {
  // One -o for each column: System V takes all that follows "=" for a heading.
  const format = [...LEADING_COLUMNS, dialect.columns.state, ...columns].flatMap((column) => ['-o', `${column}=`]);
  const { status, stdout, stderr } = await host.run(['ps', '-e', ...dialect.options, ...format], { env: dialect.env });
  const rows = parseRows(decodeBytes(stdout), columns.length);
  // ps always shows itself, so an empty list is a failure too.
  if (status !== 0 || rows?.length === 0)
    return { problem: `ps failed: ${lastLine(stderr) || `status ${status}`}`, withheld: false };
  return rows ?? UNPARSED;
}

async function findHolders(
  host: Host,
  terminals: Terminal[],
): Promise<{ byPid: Map<number, string[]>; gaps: Unreadable[] }> {
  const byPid = new Map<number, string[]>();
  const gaps: Unreadable[] = [];
  for (const { name, path } of terminals) {
    // The pids go to standard output. The file's name and the letters for each use go to standard error.
    const { status, stdout, stderr } = await host.run(['fuser', path]);
    const pids = stdout.toString();
    const foundNone = status === 1 && /^(\S+:)?\s*$/.test(stderr);
    if ((status !== 0 && !foundNone) || !/^[\d\s]*$/.test(pids)) {
      gaps.push({ problem: `fuser failed: ${lastLine(stderr) || `status ${status}`}`, withheld: true });
      continue;
    }
    for (const pid of pids.match(/\d+/g)?.map(Number) ?? []) if (pid !== host.facts.pid) append(byPid, pid, name);
  }
  return { byPid, gaps };
}
