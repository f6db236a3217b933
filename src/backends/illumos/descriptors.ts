import type { Unreadable } from '../../core/backend.ts';
import { EACH, isCharacterDevice, type AtPath, type FileStatus, type Host } from '../../core/host.ts';
import { isGone, pidIn, recordPaths, unreadable } from '../shared/procfs.ts';
import { SENDER_MARK } from '../shared/sender-mark.ts';

/** What procfs itself may answer for one descriptor. Any other error is the open file's own, and a pty has none. */
const PROCFS_ERRORS = ['EAGAIN', 'EINTR', 'ENOMEM'];

/** Who holds which terminals open, other senders aside. `names` has the terminals by their device numbers. */
export async function findHolders(
  host: Host,
  names: Map<number | null, string>,
  pids?: number[],
): Promise<{ holds: Map<number, string[]>; gaps: Unreadable[] }> {
  const terminalOf = ({ value }: AtPath<FileStatus>): string | undefined =>
    value && isCharacterDevice(value) ? names.get(value.device) : undefined;

  // An entry of fd/ is no link. It has the type and numbers of the open file.
  const devices = await host.stat(recordPaths(pids, `fd/${EACH}`), { devicesOnly: true });
  const holds = new Map<number, string[]>();
  for (const descriptor of devices) {
    const [pid, name] = [pidIn(descriptor.path), terminalOf(descriptor)];
    if (name && pid !== host.facts.pid) holds.set(pid, [...new Set(holds.get(pid)).add(name)]);
  }
  for (const sender of await sendersAmong(host, [...holds.keys()])) holds.delete(sender);

  const gaps = devices.flatMap(({ path, errno }) => {
    const isOfProcfs = errno !== undefined && (path.endsWith('/') || PROCFS_ERRORS.includes(errno));
    return isOfProcfs && !isGone(path, errno) ? unreadable(path, errno) : [];
  });
  return { holds, gaps };
}

async function sendersAmong(host: Host, pids: number[]): Promise<number[]> {
  const mark = pids.length > 0 && host.facts.uid === 0 && (await host.stat([SENDER_MARK]))[0]?.value;
  if (!mark) return [];
  const files = await host.stat(recordPaths(pids, `fd/${EACH}`));
  return files.flatMap(({ path, value }) =>
    value?.inode === mark.inode && value.filesystem === mark.filesystem ? pidIn(path) : [],
  );
}
