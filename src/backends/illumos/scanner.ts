import type {
  Credentials,
  ProcessEntry,
  ProcessScanner,
  ProcessTable,
  ScanRequest,
  Unreadable,
} from '../../core/backend.ts';
import type { AtPath, Host } from '../../core/host.ts';
import { isGone, malformed, recordPaths, unreadable } from '../shared/procfs.ts';
import { findOpenPtys } from './holders.ts';
import { parseCred, parsePriv, parsePsinfo, privilegesBeyond } from './records.ts';

const READ_ATTEMPTS = 4;

/** All that the policy needs, from procfs. */
export function illumosScanner(host: Host): ProcessScanner {
  return { scan: (request) => scan(host, request), credentials: (pids) => credentials(host, pids) };
}

async function scan(host: Host, { terminals, pids, holders }: ScanRequest): Promise<ProcessTable> {
  // Descriptors first: a process that is born after that still shows as its parent's child.
  const asked = new Map(terminals.map(({ device, name }) => [device, name]));
  const held = holders ? await findOpenPtys(host, asked, pids) : undefined;
  const names: Map<number | null, string> = held?.names ?? asked;
  const files = await readRecords(host, recordPaths(pids, 'psinfo'));
  const gaps = files.flatMap(({ path, errno }) =>
    errno === undefined || isGone(path, errno) ? [] : [unreadable(path, errno)],
  );
  if (!pids && files.length === 0) gaps.push({ problem: '/proc lists no process', withheld: false });

  const entries: ProcessEntry[] = [];
  for (const { path, value } of files) {
    const info = value && parsePsinfo(value);
    if (info === null) gaps.push(malformed(path));
    if (!info) continue;
    const { pid, parent, group, session, command, state, ttyDevice } = info;
    const attachment = {
      hasTerminal: ttyDevice !== null,
      terminal: names.get(ttyDevice) ?? null,
      holds: held?.slaves.get(pid) ?? [],
      masters: held?.masters.get(pid),
    };
    entries.push({ pid, parent, group, session, command, state, foregroundGroup: null, ...attachment });
  }
  return { entries, gaps: gaps.concat(held?.gaps ?? []) };
}

/** Credentials belong to the whole process here, not to each thread. */
async function credentials(host: Host, pids: number[]): Promise<Map<number, Credentials[] | Unreadable>> {
  const [creds, privs, references] = await Promise.all([
    readRecords(host, recordPaths(pids, 'cred')),
    readRecords(host, recordPaths(pids, 'priv')),
    readRecords(host, ['/proc/1/priv', '/proc/self/priv']),
  ]);
  // Privileges are numbered anew in each release. A login gets the basic set, which is what init hands down.
  // A zone has no process 1, and a user may not read its record. Our own stands in for it then, and only then.
  const reference = references.find(({ errno }) => errno !== 'ENOENT' && errno !== 'EACCES')?.value;
  const ordinary = (reference && parsePriv(reference)?.inheritable) ?? [];

  const found = new Map<number, Credentials[] | Unreadable>();
  pids.forEach((pid, index) => {
    const [cred, priv] = [creds[index], privs[index]];
    const failed = [cred, priv].find((file) => file?.errno !== undefined);
    const ids = cred?.value && parseCred(cred.value);
    const sets = priv?.value && parsePriv(priv.value);
    if (ids && sets)
      found.set(pid, [
        { ...ids, extraPrivileges: privilegesBeyond(sets, ordinary).map((number) => `privilege number ${number}`) },
      ]);
    else if (failed?.errno === undefined) found.set(pid, malformed(`/proc/${pid}/${ids ? 'priv' : 'cred'}`));
    else if (!isGone(failed.path, failed.errno)) found.set(pid, unreadable(failed.path, failed.errno));
  });
  return found;
}

/** A record gives EAGAIN while its process is in the middle of an exec. */
export async function readRecords(host: Host, patterns: string[]): Promise<AtPath<Buffer>[]> {
  let files = await host.readFiles(patterns);
  for (let attempt = 1; attempt < READ_ATTEMPTS; attempt++) {
    const busy = files.filter(({ errno }) => errno === 'EAGAIN').map(({ path }) => path);
    if (busy.length === 0) break;
    const again = new Map((await host.readFiles(busy)).map((file) => [file.path, file]));
    files = files.map((file) => again.get(file.path) ?? file);
  }
  return files;
}
