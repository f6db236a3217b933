import type { Credentials, Processes, ProcessTable, ScanRequest, Unreadable } from '../../core/backend.ts';
import { EACH, type Host } from '../../core/host.ts';
import { isGone, linkedFiles, malformed, pidIn, procfsOr, recordPaths, unreadable } from '../shared/procfs.ts';
import type { PsDialect } from '../shared/ps.ts';
import { findHolders, openDevices } from './descriptors.ts';
import { details } from './details.ts';
import { parseStat, parseStatus, type StatRecord } from './records.ts';
import { controllingTerminals } from './sessions.ts';
import { isInNamespaceOf } from './user-namespaces.ts';

export const PS: PsDialect = {
  options: ['-L', '-ww'],
  columns: {
    state: 's',
    command: 'comm',
    uids: ['ruid', 'euid', 'suid', 'fsuid'],
    gids: ['rgid', 'egid', 'sgid', 'fsgid'],
    groups: 'supgid',
    foregroundGroup: 'tpgid',
  },
  unseen: 'capabilities',
};

export function linuxProcesses(host: Host): Processes {
  const procfs: Processes = {
    scan: (request) => scan(host, request),
    credentials: (pids, callerUid) => credentials(host, pids, callerUid),
    details: (pids) => details(host, pids),
    openFiles: (pids) => linkedFiles(host, pids, 'fd'),
    async blindSpots() {
      const [first] = await host.readFiles(['/proc/1/stat']);
      return first?.value
        ? []
        : ["/proc hides other users' processes (hidepid), so their terminals are listed as empty."];
    },
  };
  return procfsOr(host, 'stat', procfs, async () => (await import('../shared/ps.ts')).psProcesses(host, PS));
}

async function scan(host: Host, { terminals, pids, holders }: ScanRequest): Promise<ProcessTable> {
  // Descriptors first: a process that is born after that still shows as its parent's child.
  const [descriptors, files] = await Promise.all([
    holders ? openDevices(host, pids) : undefined,
    host.readFiles(recordPaths(pids, 'stat')),
  ]);
  const records: StatRecord[] = [];
  const gaps: Unreadable[] = [];
  for (const { path, value, errno } of files) {
    const record = value && parseStat(value);
    if (record) records.push(record);
    else if (errno === undefined) gaps.push(malformed(path));
    else if (!isGone(path, errno)) gaps.push(unreadable(path, errno));
  }

  const headless = records.filter(({ leaderExited }) => leaderExited).map(({ pid }) => pid);
  if (headless.length > 0) descriptors?.push(...(await openDevices(host, headless, `task/${EACH}/fd`)));
  const [controlling, held] = await Promise.all([
    controllingTerminals(host, terminals, records, descriptors),
    descriptors && findHolders(host, terminals, records, descriptors),
  ]);

  const entries = records.map((record) =>
    Object.assign(record, {
      hasTerminal: record.ttyDevice !== 0,
      terminal: controlling.get(record.pid) ?? null,
      holds: held?.holds.get(record.pid) ?? [],
    }),
  );
  return { entries, gaps: gaps.concat(held?.gaps ?? []) };
}

async function credentials(
  host: Host,
  pids: number[],
  callerUid: number,
): Promise<Map<number, Credentials[] | Unreadable>> {
  const found = new Map<number, Credentials[] | Unreadable>();
  // Each thread has credentials of its own.
  for (const { path, value, errno } of await host.readFiles(recordPaths(pids, `task/${EACH}/status`))) {
    const known = found.get(pidIn(path)) ?? [];
    if (!Array.isArray(known) || (errno !== undefined && isGone(path, errno))) continue;
    const thread = value && parseStatus(value);
    const isNew = !known.some((other) => JSON.stringify(other) === JSON.stringify(thread));
    if (!thread) found.set(pidIn(path), errno === undefined ? malformed(path) : unreadable(path, errno));
    else if (isNew) found.set(pidIn(path), [...known, thread]);
  }

  for (const [pid, threads] of found) {
    if (
      !Array.isArray(threads) ||
      !threads.some(({ uids, extraPrivileges }) => uids.effective === callerUid && extraPrivileges.length > 0)
    )
      continue;
    if (await isInNamespaceOf(host, pid, callerUid)) for (const thread of threads) thread.extraPrivileges = [];
  }
  return found;
}
