import type { Unreadable } from '../../core/backend.ts';
import { EACH, type AtPath, type FileStatus, type Host } from '../../core/host.ts';
import { append } from '../../core/occupants.ts';
import { isGone, pidIn, recordPaths, unreadable } from '../shared/procfs.ts';
import { SENDER_MARK } from '../shared/sender-mark.ts';
import { majorOf, minorOf } from './abi.ts';

export interface OpenPtys {
  /** By the slave's device number: the terminals asked about, then every other pty whose master is held. */
  names: Map<number, string>;
  /** By pid, the names of the ptys whose slave it holds, and of those whose master it holds. */
  slaves: Map<number, string[]>;
  masters: Map<number, string[]>;
  gaps: Unreadable[];
}

const CLONE_DEVICE = '/dev/ptmx';
/** What procfs itself may answer for one descriptor. Any other error is the open file's own, as on a stale NFS mount. */
const PROCFS_ERRORS = ['EAGAIN', 'EINTR', 'ENOMEM'];
const PTY_PATH = /^\/(dev\/pt(s\/|mx)|devices\/pseudo\/(pts|ptm|clone)@)/;

/** Other senders are left out. So is `/dev/tty`, which always leads to the terminal that controls its reader now. */
export async function findOpenPtys(host: Host, asked: Map<number, string>, pids?: number[]): Promise<OpenPtys> {
  const [[clone], devices] = await Promise.all([host.stat([CLONE_DEVICE]), openDevices(host, pids)]);
  const [names, slaves, masters] = [new Map(asked), new Map<number, string[]>(), new Map<number, string[]>()];

  // The minor number of a clone device is its driver's major, and a master has the minor of its slave.
  const masterMajor = clone?.value && minorOf(clone.value.device);
  const [anySlave = 0] = asked.keys();
  for (const { path, value } of devices) {
    if (!value || majorOf(value.device) !== masterMajor) continue;
    const minor = minorOf(value.device);
    names.set(anySlave - minorOf(anySlave) + minor, `pts/${minor}`);
    append(masters, pidIn(path), `pts/${minor}`);
  }
  for (const { path, value } of devices) {
    const [pid, name] = [pidIn(path), value && names.get(value.device)];
    if (name && pid !== host.facts.pid && !slaves.get(pid)?.includes(name)) append(slaves, pid, name);
  }
  for (const sender of await sendersAmong(host, [...slaves.keys()])) slaves.delete(sender);

  const gaps = await gapsAmong(host, devices);
  if (clone?.errno !== undefined) gaps.push({ ...unreadable(CLONE_DEVICE, clone.errno), withheld: false });
  return { names, slaves, masters, gaps };
}

/** An entry of fd/ is no link: it has the type and numbers of the open file. A process gives EAGAIN while it execs. */
async function openDevices(host: Host, pids: number[] | undefined, tries = 4): Promise<AtPath<FileStatus>[]> {
  const devices = await host.stat(recordPaths(pids, `fd/${EACH}`), { devicesOnly: true });
  const busy = new Set(devices.flatMap(({ path, errno }) => (errno === 'EAGAIN' ? pidIn(path) || [] : [])));
  if (busy.size === 0 || tries === 1) return devices;
  return devices.filter(({ path }) => !busy.has(pidIn(path))).concat(await openDevices(host, [...busy], tries - 1));
}

/** The failures behind which a pty may hide. Where a file gives an error of its own, its name tells. */
async function gapsAmong(host: Host, devices: AtPath<FileStatus>[]): Promise<Unreadable[]> {
  const failures = devices.flatMap(({ path, errno }) => (errno && !isGone(path, errno) ? { path, errno } : []));
  const ofFiles = failures.filter(({ path, errno }) => !path.endsWith('/') && !PROCFS_ERRORS.includes(errno));
  const links = ofFiles.length > 0 ? await host.readLinks(ofFiles.map(({ path }) => path.replace('fd', 'path'))) : [];
  const harmless = new Set(ofFiles.filter((_, index) => !PTY_PATH.test(links[index]?.value ?? '')));
  return failures.filter((failure) => !harmless.has(failure)).map(({ path, errno }) => unreadable(path, errno));
}

async function sendersAmong(host: Host, pids: number[]): Promise<number[]> {
  const mark = pids.length > 0 && host.facts.uid === 0 && (await host.stat([SENDER_MARK]))[0]?.value;
  if (!mark) return [];
  const files = await host.stat(recordPaths(pids, `fd/${EACH}`));
  return files.flatMap(({ path, value }) =>
    value?.inode === mark.inode && value.filesystem === mark.filesystem ? pidIn(path) : [],
  );
}
