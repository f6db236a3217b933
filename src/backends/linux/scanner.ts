import type { Credentials, ProcessScanner, ProcessTable, ScanRequest, Unreadable } from '../../core/backend.ts';
import { EACH, type Host } from '../../core/host.ts';
import { birthOf } from '../../core/occupants.ts';
import { isGone, malformed, pidIn, recordPaths, unreadable } from '../shared/procfs.ts';
import { descriptorsAmong, openTerminals, sortFailures } from './descriptors.ts';
import { findHolders } from './holders.ts';
import { parseStat, parseStatus, type StatRecord } from './records.ts';
import { controllingTerminals } from './sessions.ts';
import { isInNamespaceOf } from './user-namespaces.ts';

/** What the policy needs to know of processes, from /proc. */
export function linuxScanner(host: Host): ProcessScanner {
  return {
    scan: (request) => (request.holders ? scanWithHolders(host, request) : scan(host, request)),
    credentials: (pids, callerUid) => credentials(host, pids, callerUid),
  };
}

async function scan(host: Host, { terminals, pids }: ScanRequest): Promise<ProcessTable> {
  const { entries, gaps } = await readRecords(host, pids);
  const controlling = await controllingTerminals(host, terminals, entries);
  for (const entry of entries) entry.terminal = controlling.get(entry.pid) ?? null;
  return { entries, gaps };
}

async function scanWithHolders(host: Host, { terminals, pids }: ScanRequest): Promise<ProcessTable> {
  // Descriptors first: a process that is born after that still shows as its parent's child.
  const [files, [system], { entries, gaps }] = await Promise.all([
    openTerminals(host, recordPaths(pids, `fd/${EACH}`)),
    host.readFiles(['/proc/stat']),
    readRecords(host, pids),
  ]);
  const bootTime = Number(/^btime (\d+)$/m.exec(system?.value?.toString() ?? '')?.[1] ?? Infinity);
  for (const entry of entries) entry.started = bootTime + entry.sinceBoot;
  const headless = entries.filter(({ leaderExited }) => leaderExited).map(({ pid }) => pid);
  if (headless.length > 0) files.push(...(await openTerminals(host, recordPaths(headless, `task/${EACH}/fd/${EACH}`))));

  const descriptors = descriptorsAmong(files);
  const names = new Map(terminals.map(({ device, name }) => [device, name]));
  const members = entries.flatMap((entry) =>
    entry.hasTerminal ? [{ ...entry, terminal: names.get(entry.ttyDevice) ?? null }] : [],
  );
  const born = Math.min(...terminals.map((terminal) => birthOf(terminal, members)));
  const [{ ptys, slaves, masters, unresolved }, failures] = await Promise.all([
    findHolders(host, terminals, entries, descriptors, born),
    sortFailures(host, files),
  ]);
  const controlling = await controllingTerminals(host, ptys, entries, descriptors);
  for (const entry of entries) {
    entry.terminal = controlling.get(entry.pid) ?? null;
    entry.holds = slaves.get(entry.pid) ?? entry.holds;
    entry.masters = masters.get(entry.pid);
    entry.withheld = unresolved.has(entry.pid) || (host.facts.uid === 0 && failures.withheld.has(entry.pid));
  }
  return { entries, gaps: [...gaps, ...failures.gaps] };
}

async function readRecords(host: Host, pids?: number[]): Promise<{ entries: StatRecord[]; gaps: Unreadable[] }> {
  const [entries, gaps] = [[] as StatRecord[], [] as Unreadable[]];
  for (const { path, value, errno } of await host.readFiles(recordPaths(pids, 'stat'))) {
    const record = value && parseStat(value);
    if (record) entries.push(record);
    else if (errno === undefined) gaps.push(malformed(path));
    else if (!isGone(path, errno)) gaps.push(unreadable(path, errno));
  }
  return { entries, gaps };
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
