import type { Terminal } from '../../core/backend.ts';
import { EACH, type Host } from '../../core/host.ts';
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
  scanned?: Descriptor[],
): Promise<Map<number, string>> {
  const sessions = sessionsOn(ptys, records);
  if (sessions.length === 0) return new Map();
  const witnesses = new Set(sessions.flatMap(({ id, pids }) => [id, ...pids.slice(0, WITNESSES)]));
  const descriptors = scanned ?? descriptorsAmong(await openTerminals(host, recordPaths([...witnesses], `fd/${EACH}`)));
  const devices = new Map<number, Descriptor[]>();
  for (const descriptor of descriptors) append(devices, descriptor.pid, descriptor);

  const holds = (pid: number, { device, filesystem }: Pty, ours: boolean): boolean =>
    devices.get(pid)?.some((held) => held.device === device && (held.filesystem === filesystem) === ours) ?? false;
  const anyHolds = ({ id, pids, pty }: Session, ours: boolean): boolean =>
    [id, ...pids].some((pid) => holds(pid, pty, ours));

  const proven = new Set(sessions.filter((session) => anyHolds(session, true)));
  const taken = new Set([...proven].map(({ pty }) => pty));
  const open = sessions.filter((session) => !proven.has(session) && !anyHolds(session, false));
  const devpts = await devptsOf(
    host,
    open.flatMap(({ pids }) => pids.slice(0, 1)),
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

/** The file system that each process has at /dev/pts. The mount table says so without a look into the process's root, which could hang. */
export async function devptsOf(host: Host, pids: number[]): Promise<Map<number, number>> {
  const tables = pids.length > 0 ? await host.readFiles(recordPaths(pids, 'mountinfo')) : [];
  return new Map(
    tables.flatMap(({ path, value }) => {
      const mounts = [...(value?.toString('latin1') ?? '').matchAll(/^\d+ \d+ (\d+):(\d+) \/ \/dev\/pts /gm)];
      return mounts.map(([, major, minor]) => [pidIn(path), deviceNumber(Number(major), Number(minor))] as const);
    }),
  );
}

function sessionsOn(ptys: Pty[], records: StatRecord[]): Session[] {
  const byDevice = new Map<number, Pty[]>();
  for (const pty of ptys) append(byDevice, pty.device, pty);
  const sessions = new Map<string, Session>();
  for (const { pid, session: id, ttyDevice, state } of records) {
    for (const pty of (state !== 'zombie' && byDevice.get(ttyDevice)) || []) {
      // Sessions that began outside our pid namespace all have the id 0.
      const session = sessions.get(`${id} ${pty.name}`) ?? { id, pty, pids: [] };
      sessions.set(`${id} ${pty.name}`, session);
      session.pids.push(pid);
    }
  }
  return [...sessions.values()];
}
