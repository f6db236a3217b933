import type { Terminal, Unreadable } from '../../core/backend.ts';
import { EACH, type AtPath, type FileStatus, type Host } from '../../core/host.ts';
import { append } from '../../core/occupants.ts';
import { baseName } from '../../core/text.ts';
import { isGone, pidIn, recordPaths, unreadable } from '../shared/procfs.ts';
import { O_ACCMODE, O_WRONLY, SENDER_MARK } from './abi.ts';
import { parseOpenFlags, type StatRecord } from './records.ts';

export type Descriptor = AtPath<FileStatus>;

/** The open character devices of all processes, or of these. */
export function openDevices(host: Host, pids?: number[], directory = 'fd'): Promise<Descriptor[]> {
  return host.stat(recordPaths(pids, `${directory}/${EACH}`), { devicesOnly: true });
}

/** Who holds which of the terminals open. `records` were read after `descriptors`, so a pid that they lack has exited. */
export async function findHolders(
  host: Host,
  terminals: Terminal[],
  records: StatRecord[],
  descriptors: Descriptor[],
): Promise<{ holds: Map<number, string[]>; gaps: Unreadable[] }> {
  const alive = new Set(records.flatMap(({ pid, state }) => (state === 'zombie' ? [] : [pid])));
  const byDevice = new Map(terminals.map((terminal) => [terminal.device, terminal]));
  const holds = new Map<number, string[]>();
  const hold = (path: string, name: string): void => {
    if (!holds.get(pidIn(path))?.includes(name)) append(holds, pidIn(path), name);
  };

  const maybeSenders: { path: string; name: string }[] = [];
  const failed: { path: string; errno: string }[] = [];
  for (const { path, value, errno } of descriptors) {
    if (errno !== undefined) {
      if (!isGone(path, errno) && alive.has(pidIn(path))) failed.push({ path, errno });
      continue;
    }
    const terminal = byDevice.get(value.device);
    if (terminal?.filesystem !== value.filesystem) continue;
    if (Number(baseName(path)) <= 2) hold(path, terminal.name);
    else if (pidIn(path) !== host.facts.pid && !holds.get(pidIn(path))?.includes(terminal.name))
      maybeSenders.push({ path, name: terminal.name });
  }

  const [infos, gaps] = await Promise.all([
    maybeSenders.length > 0 ? host.readFiles(maybeSenders.map(({ path }) => path.replace('/fd/', '/fdinfo/'))) : [],
    gapsAmong(host, failed),
  ]);
  maybeSenders.forEach(({ path, name }, index) => {
    const info = infos[index];
    const isClosed = info?.errno !== undefined && isGone(info.path, info.errno);
    if (!isClosed && !(info?.value && isSenders(info.value))) hold(path, name);
  });
  return { holds, gaps };
}

function isSenders(fdinfo: Buffer): boolean {
  return ((parseOpenFlags(fdinfo) ?? 0) & (O_ACCMODE | SENDER_MARK)) === (O_WRONLY | SENDER_MARK);
}

/** devpts never refuses a stat, but FUSE and NFS do. So a descriptor whose link can be read is on one of those. */
async function gapsAmong(host: Host, failed: { path: string; errno: string }[]): Promise<Unreadable[]> {
  const files = failed.filter(({ path }) => !path.endsWith('/'));
  const directories = failed.filter(({ path }) => path.endsWith('/'));
  const links = files.length > 0 ? await host.readLinks(files.map(({ path }) => path)) : [];
  return [...directories, ...links].flatMap(({ path, errno }) =>
    errno === undefined || isGone(path, errno) ? [] : [unreadable(path, errno)],
  );
}
