import type { Credentials, ProcessScanner, ProcessTable, ScanRequest, Unreadable } from '../../core/backend.ts';
import { EACH, type AtPath, type Host } from '../../core/host.ts';
import { isDenied, isGone, malformed, pidIn, recordPaths, unreadable } from '../shared/procfs.ts';
import { descriptorsAmong, openTerminals, type DeviceFile } from './descriptors.ts';
import { findHolders } from './holders.ts';
import { parseStat, parseStatus, type StatRecord } from './records.ts';
import { controllingTerminals } from './sessions.ts';
import { isInNamespaceOf } from './user-namespaces.ts';

/** What the policy needs to know of processes, from /proc. */
export function linuxScanner(host: Host): ProcessScanner {
  // Only for scans without holders, so that no verdict on a terminal's processes rests on an earlier look.
  const remembered = new Set<string>();
  return {
    scan: (request) => (request.holders ? scanWithHolders(host, request) : scan(host, request, remembered)),
    credentials: (pids, callerUid) => credentials(host, pids, callerUid),
  };
}

async function scan(host: Host, { terminals, pids }: ScanRequest, remembered: Set<string>): Promise<ProcessTable> {
  const { entries, gaps } = await readRecords(host, pids);
  const controlling = await controllingTerminals(host, terminals, entries, { remembered });
  for (const entry of entries) entry.terminal = controlling.get(entry.pid) ?? null;
  return { entries, gaps };
}

async function scanWithHolders(host: Host, { terminals, pids }: ScanRequest): Promise<ProcessTable> {
  // Descriptors first: a process that is born after that still shows as its parent's child.
  const [ofProcesses, { entries, gaps }] = await Promise.all([
    openTerminals(host, recordPaths(pids, `fd/${EACH}`)),
    readRecords(host, pids),
  ]);
  const ofThreads = await Promise.all(
    entries.filter(({ leaderExited }) => leaderExited).map(({ pid }) => openInLaterThread(host, pid)),
  );
  const files = ofProcesses.concat(ofThreads.flat());
  const descriptors = descriptorsAmong(files);
  const failures: AtPath<unknown>[] = files.filter(({ errno }) => errno !== undefined);
  const records = new Map(entries.map((entry) => [entry.pid, entry]));

  const ptys = await findHolders(host, terminals, records, descriptors, failures);
  const controlling = await controllingTerminals(host, ptys, entries, { scanned: descriptors });
  for (const entry of entries) entry.terminal = controlling.get(entry.pid) ?? null;

  // What the kernel keeps from us concerns that one process. Behind any other failure, anything could hide.
  for (const { path, errno } of failures) {
    if (errno === undefined || isGone(path, errno)) continue;
    const record = records.get(pidIn(path));
    if (!isDenied(errno) || path === '/proc/') gaps.push(gapAt(host, path, errno));
    else if (record && host.facts.uid === 0) record.withheld = true;
  }
  return { entries, gaps };
}

/** A process whose first thread has exited shows no descriptors. Its other threads share them, so one stands for all. */
async function openInLaterThread(host: Host, pid: number): Promise<AtPath<DeviceFile>[]> {
  const isAlive = ({ value }: AtPath<Buffer>): boolean => {
    const thread = value && parseStat(value);
    return thread ? !thread.leaderExited && thread.state !== 'zombie' : false;
  };
  const thread = (await host.readFiles([`/proc/${pid}/task/${EACH}/stat`])).find(isAlive)?.path;
  const unseen = [{ path: `/proc/${pid}/`, errno: 'EACCES' }];
  if (thread === undefined) return unseen;
  const [files, afterwards] = await Promise.all([
    openTerminals(host, [thread.replace(/stat$/, `fd/${EACH}`)]),
    host.readFiles([thread]),
  ]);
  return afterwards.some(isAlive) ? files : files.concat(unseen);
}

async function readRecords(host: Host, pids?: number[]): Promise<{ entries: StatRecord[]; gaps: Unreadable[] }> {
  const [entries, gaps] = [[] as StatRecord[], [] as Unreadable[]];
  for (const { path, value, errno } of await host.readFiles(recordPaths(pids, 'stat'))) {
    const record = value && parseStat(value);
    if (record) entries.push(record);
    else if (errno === undefined) gaps.push(malformed(path));
    else if (!isGone(path, errno)) gaps.push(gapAt(host, path, errno));
  }
  return { entries, gaps };
}

/** hidepid withholds other users' records from an ordinary user, but never the list of processes, and nothing from root. */
function gapAt(host: Host, path: string, errno: string): Unreadable {
  const gap = unreadable(path, errno);
  return host.facts.uid === 0 || path === '/proc/' ? { ...gap, withheld: false } : gap;
}

async function credentials(
  host: Host,
  pids: number[],
  callerUid: number,
): Promise<Map<number, Credentials[] | Unreadable>> {
  const found = new Map<number, Credentials[] | Unreadable>();
  const seen = new Set<string>();
  // Each thread has credentials of its own.
  for (const { path, value, errno } of await host.readFiles(recordPaths(pids, `task/${EACH}/status`))) {
    const pid = pidIn(path);
    const known = found.get(pid) ?? [];
    if (!Array.isArray(known) || (errno !== undefined && isGone(path, errno))) continue;
    const thread = value && parseStatus(value);
    const key = JSON.stringify([pid, thread]);
    if (!thread) found.set(pid, errno === undefined ? malformed(path) : unreadable(path, errno));
    else if (!seen.has(key)) found.set(pid, [...known, thread]);
    seen.add(key);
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
