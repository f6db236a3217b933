import type { Terminal } from '../../core/backend.ts';
import type { FileStatus, Host } from '../../core/host.ts';
import { append } from '../../core/occupants.ts';
import { pidIn, recordPaths } from '../shared/procfs.ts';
import { openDevices, type Descriptor } from './descriptors.ts';
import type { StatRecord } from './records.ts';

/** `/dev/tty`, through which a process reaches its controlling terminal. */
const DEV_TTY = 0x500;
/** Without a scan of all descriptors, this many of a session's processes speak for it, beside its leader. */
const WITNESSES = 2;

interface Session {
  id: number;
  terminal: Terminal;
  pids: number[];
}

/**
 * The controlling terminal of each process, among `terminals`. A record gives only a device number, and each devpts
 * mount, so each container, has a pts/2 with the same number. Open descriptors tell such namesakes apart. In doubt,
 * a process is on our terminal.
 */
export async function controllingTerminals(
  host: Host,
  terminals: Terminal[],
  records: StatRecord[],
  scanned?: Descriptor[],
): Promise<Map<number, string>> {
  const sessions = sessionsOn(terminals, records);
  if (sessions.length === 0) return new Map();
  const witnesses = new Set(sessions.flatMap(({ id, pids }) => [id, ...pids.slice(0, WITNESSES)]));
  const devices = new Map<number, FileStatus[]>();
  for (const { path, value } of scanned ?? (await openDevices(host, [...witnesses])))
    if (value) append(devices, pidIn(path), value);

  const holds = (pid: number, { device, filesystem }: Terminal, ours: boolean): boolean =>
    devices.get(pid)?.some((held) => held.device === device && (held.filesystem === filesystem) === ours) ?? false;
  const anyHolds = ({ id, pids, terminal }: Session, ours: boolean): boolean =>
    [id, ...pids].some((pid) => holds(pid, terminal, ours));

  const proven = new Set(sessions.filter((session) => anyHolds(session, true)));
  const taken = new Set([...proven].map(({ terminal }) => terminal));
  const open = sessions.filter((session) => !proven.has(session) && !anyHolds(session, false));
  const mounts =
    open.length > 0
      ? await host.stat(
          recordPaths(
            open.flatMap(({ pids }) => pids.slice(0, 1)),
            'root/dev/pts',
          ),
        )
      : [];
  const presumed = open.filter(({ terminal }, index) => {
    const mount = mounts[index]?.value;
    // A terminal controls one session at most.
    return mount ? mount.filesystem === terminal.filesystem : !taken.has(terminal);
  });

  const ours = new Set([...proven, ...presumed]);
  const names = new Map<number, string>();
  for (const session of sessions) {
    for (const pid of session.pids) {
      const mayReadOurs =
        devices.get(pid)?.some(({ device }) => device === DEV_TTY) && !holds(pid, session.terminal, false);
      if (ours.has(session) || (mayReadOurs && !taken.has(session.terminal))) names.set(pid, session.terminal.name);
    }
  }
  return names;
}

function sessionsOn(terminals: Terminal[], records: StatRecord[]): Session[] {
  const byDevice = new Map(terminals.map((terminal) => [terminal.device, terminal]));
  const sessions = new Map<string, Session>();
  for (const { pid, session: id, ttyDevice, state } of records) {
    const terminal = byDevice.get(ttyDevice);
    if (!terminal || state === 'zombie') continue;
    // Sessions that began outside our pid namespace all have the id 0.
    const key = `${id} ${ttyDevice}`;
    const session = sessions.get(key) ?? { id, terminal, pids: [] };
    sessions.set(key, session);
    session.pids.push(pid);
  }
  return [...sessions.values()];
}
