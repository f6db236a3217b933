import type { Terminal } from '../../core/backend.ts';
import { EACH, type AtPath, type Host } from '../../core/host.ts';
import { append } from '../../core/occupants.ts';
import { pidIn, recordPaths } from '../shared/procfs.ts';
import { DEV_TTY, deviceNumber } from './abi.ts';
import { descriptorsAmong, openTerminals, type Descriptor } from './descriptors.ts';
import type { StatRecord } from './records.ts';

export type Pty = Pick<Terminal, 'name' | 'filesystem' | 'device'>;

/** Without a scan of all descriptors, this many of a session's processes speak for it, beside its leader. */
const WITNESSES = 2;

interface Session {
  id: number;
  pty: Pty;
  pids: number[];
  /** Tells it from every other session, earlier or later, if its leader is in sight. */
  key?: string;
}

interface Evidence {
  /** The open terminals of all processes. Without them, those of a few witnesses are read. */
  scanned?: Descriptor[];
  /** The keys of the sessions that were seen to be on their pty, which saves each later look a round trip. */
  remembered?: Set<string>;
}

/**
 * The controlling terminal of each process, among `ptys`. A record gives only a device number, and each devpts
 * mount, so each container, has a pts/2 with the same number. Open descriptors tell such namesakes apart. In doubt,
 * a process is on the first of them.
 */
export async function controllingTerminals(
  host: Host,
  ptys: Pty[],
  records: StatRecord[],
  { scanned, remembered = new Set() }: Evidence,
): Promise<Map<number, string>> {
  const sessions = sessionsOn(ptys, records);
  const fresh = sessions.filter(({ key = '' }) => !remembered.has(key));
  const witnesses = new Set(fresh.flatMap(({ id, pids }) => [id, ...pids.slice(0, WITNESSES)]));
  const patterns = recordPaths([...witnesses], `fd/${EACH}`);
  const descriptors = scanned ?? (patterns.length > 0 ? descriptorsAmong(await openTerminals(host, patterns)) : []);
  const devices = new Map<number, Descriptor[]>();
  for (const descriptor of descriptors) append(devices, descriptor.pid, descriptor);

  const holds = (pid: number, { device, filesystem }: Pty, ours: boolean): boolean =>
    devices.get(pid)?.some((held) => held.device === device && (held.filesystem === filesystem) === ours) ?? false;
  const anyHolds = ({ id, pids, pty }: Session, ours: boolean): boolean =>
    [id, ...pids].some((pid) => holds(pid, pty, ours));

  const proven = new Set(sessions.filter((session) => remembered.has(session.key ?? '') || anyHolds(session, true)));
  for (const { key } of proven) if (key !== undefined) remembered.add(key);
  const taken = new Set([...proven].map(({ pty }) => pty));
  const open = sessions.filter((session) => !proven.has(session) && !anyHolds(session, false));
  const devpts = await devptsOf(
    host,
    open.map(({ pids }) => `/proc/${pids[0]}`),
  );
  // A terminal controls one session at most.
  const presumed = open.filter(({ pty, pids: [pid = 0] }) =>
    devpts.has(pid) ? devpts.get(pid) === pty.filesystem : !taken.has(pty),
  );

  const ours = new Set([...proven, ...presumed]);
  const names = new Map<number, string>();
  for (const session of sessions.reverse()) {
    for (const pid of session.pids) {
      const mayReadOurs = devices.get(pid)?.some(({ device }) => device === DEV_TTY) && !holds(pid, session.pty, false);
      if (ours.has(session) || (mayReadOurs && !taken.has(session.pty))) names.set(pid, session.pty.name);
    }
  }
  return names;
}

/**
 * By pid, the file system that each of these directories' processes has at /dev/pts. The mount table says so without a
 * look into the process's root, which could hang. The reads that fail are added to `failures`.
 */
export async function devptsOf(
  host: Host,
  directories: string[],
  failures: AtPath<unknown>[] = [],
): Promise<Map<number, number>> {
  const found = new Map<number, number>();
  const tables = directories.length > 0 ? await host.readFiles(directories.map((path) => `${path}/mountinfo`)) : [];
  for (const { path, value, errno } of tables) {
    // A process that is exiting has no mounts any more, and gives EINVAL.
    if (errno !== undefined && errno !== 'EINVAL') failures.push({ path, errno });
    // The last mount is on top. Its owner can make a table too large for a string.
    const end = value?.lastIndexOf(' / /dev/pts ') ?? -1;
    if (!value || end < 0) continue;
    const [major = 0, minor = 0] = value
      .toString('latin1', value.lastIndexOf(' ', end - 1), end)
      .split(':')
      .map(Number);
    found.set(pidIn(path), deviceNumber(major, minor));
  }
  return found;
}

function sessionsOn(ptys: Pty[], records: StatRecord[]): Session[] {
  const byDevice = new Map<number, Pty[]>();
  for (const pty of ptys) append(byDevice, pty.device, pty);
  const sessions = new Map<string, Session>();
  for (const { pid, session: id, ttyDevice, state, started } of records) {
    for (const pty of (state !== 'zombie' && byDevice.get(ttyDevice)) || []) {
      // Sessions that began outside our pid namespace all have the id 0.
      const session = sessions.get(`${id} ${pty.name}`) ?? { id, pty, pids: [] };
      sessions.set(`${id} ${pty.name}`, session);
      session.pids.push(pid);
      if (pid === id) session.key = `${id} ${started} ${pty.filesystem} ${pty.device}`;
    }
  }
  return [...sessions.values()];
}
