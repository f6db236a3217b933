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
  const terminalOf = ({ device, filesystem }: FileStatus): string | undefined =>
    byDevice.get(device)?.filesystem === filesystem ? byDevice.get(device)?.name : undefined;
  const holds = new Map<number, string[]>();
  const isHeld = (path: string, name: string): boolean => holds.get(pidIn(path))?.includes(name) ?? false;
  const hold = (path: string, name: string): void => void (isHeld(path, name) || append(holds, pidIn(path), name));

  const maybeSenders = new Set<string>();
  for (const { path, value } of descriptors) {
    const name = value && terminalOf(value);
    if (name === undefined) continue;
    if (Number(baseName(path)) <= 2) hold(path, name);
    else if (pidIn(path) !== host.facts.pid && !isHeld(path, name)) maybeSenders.add(path.replace(/\d+$/, EACH));
  }

  const others = await withoutSenders(host, [...maybeSenders]);
  for (const { path, value } of others) {
    const name = value && terminalOf(value);
    if (name !== undefined) hold(path, name);
  }

  const failed = [...descriptors, ...others].flatMap(({ path, errno }) =>
    errno !== undefined && !isGone(path, errno) && alive.has(pidIn(path)) ? [{ path, errno }] : [],
  );
  return { holds, gaps: await gapsAmong(host, failed) };
}

/**
 * The open devices that match the patterns, except those of other senders. They are listed anew, and after their
 * flags: since the first look, a number may have gone to another file, or a terminal to another number.
 */
async function withoutSenders(host: Host, patterns: string[]): Promise<Descriptor[]> {
  if (patterns.length === 0) return [];
  const [infos, devices] = await Promise.all([
    host.readFiles(patterns.map((pattern) => pattern.replace('/fd/', '/fdinfo/'))),
    host.stat(patterns, { devicesOnly: true }),
  ]);
  const senders = new Set(infos.flatMap(({ path, value }) => (value && isSenders(value) ? [path] : [])));
  return devices.filter(({ path }) => !senders.has(path.replace('/fd/', '/fdinfo/')));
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
