import type { Unreadable } from '../../core/backend.ts';
import { EACH, type Host } from '../../core/host.ts';
import { append } from '../../core/occupants.ts';
import { isGone, pidIn, recordPaths, unreadable } from '../shared/procfs.ts';
import { SENDER_MARK } from '../shared/sender-mark.ts';
import { majorOf, minorOf } from './abi.ts';

export interface Holders {
  /** By the slave's device number: the terminals asked about, then every other pty whose master is held. */
  names: Map<number, string>;
  /** By pid, the names of the ptys whose slave it holds, and of those whose master it holds. */
  slaves: Map<number, string[]>;
  masters: Map<number, string[]>;
  gaps: Unreadable[];
}

/** What procfs itself may answer for one descriptor. Any other error is the open file's own, and a pty has none. */
const PROCFS_ERRORS = ['EAGAIN', 'EINTR', 'ENOMEM'];

/** Other senders are left out. So is `/dev/tty`, which always leads to the terminal that controls its reader now. */
export async function findHolders(host: Host, asked: Map<number, string>, pids?: number[]): Promise<Holders> {
  const [[clone], devices] = await Promise.all([
    host.stat(['/dev/ptmx']),
    // An entry of fd/ is no link. It has the type and numbers of the open file.
    host.stat(recordPaths(pids, `fd/${EACH}`), { devicesOnly: true }),
  ]);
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

  const gaps = devices.flatMap(({ path, errno }) => {
    const isOfProcfs = errno !== undefined && (path.endsWith('/') || PROCFS_ERRORS.includes(errno));
    return isOfProcfs && !isGone(path, errno) ? unreadable(path, errno) : [];
  });
  return { names, slaves, masters, gaps };
}

async function sendersAmong(host: Host, pids: number[]): Promise<number[]> {
  const mark = pids.length > 0 && host.facts.uid === 0 && (await host.stat([SENDER_MARK]))[0]?.value;
  if (!mark) return [];
  const files = await host.stat(recordPaths(pids, `fd/${EACH}`));
  return files.flatMap(({ path, value }) =>
    value?.inode === mark.inode && value.filesystem === mark.filesystem ? pidIn(path) : [],
  );
}
