import type { Unreadable } from '../../core/backend.ts';
import type { AtPath, FileStatus, Host } from '../../core/host.ts';
import { readUint32 } from '../shared/integers.ts';
import { isGone, pidIn, unreadable } from '../shared/procfs.ts';
import { deviceNumber, SLAVE_MAJOR, statxNumber, TTY_MAJOR } from './abi.ts';
import { parseDescriptorInfo, type DescriptorInfo } from './records.ts';

export type Device = Pick<FileStatus, 'filesystem' | 'device' | 'inode'>;
export type Descriptor = Device & { pid: number; path: string };
type Described = Descriptor & { info?: DescriptorInfo };

/** A sender on the master route names the slave for a moment in each burst, and may be caught so several times running. */
const ATTEMPTS = 12;

/**
 * The slaves, masters and `/dev/tty`s that are open at these patterns, and the failures. A plain stat would wait for
 * the file system behind each descriptor, and anybody can have one that never answers.
 */
export async function openTerminals(host: Host, patterns: string[]): Promise<AtPath<Device>[]> {
  const found = await host.statDevices(patterns, statxNumber(host.facts), [TTY_MAJOR, SLAVE_MAJOR]);
  if (!found.some(({ errno }) => errno === 'ENOSYS'))
    return found.map((file) => (file.value ? { path: file.path, value: parseStatx(host, file.value) } : file));

  // Before Linux 4.11 the name has to tell what is safe to ask about.
  const links = await host.readLinks(patterns);
  const likely = links.filter(({ value }) => /\/dev\/(pts\/\w+|ptmx|tty|console)$/.test(value ?? ''));
  const devices = await host.stat(
    likely.map(({ path }) => path),
    { devicesOnly: true },
  );
  return [...devices, ...links.flatMap((link) => (link.errno === undefined ? [] : [link]))];
}

export function descriptorsAmong(files: AtPath<Device>[]): Descriptor[] {
  return files.flatMap(({ path, value }) => (value ? [{ ...value, path, pid: pidIn(path) }] : []));
}

/**
 * The same with each descriptor's flags. They are listed after their flags, since a number may have gone to another
 * file, or a terminal to another number. A process whose two lists disagree is read again, and if they never agree its
 * descriptor has no `info`. Each pattern is that of one process.
 */
export async function withInfo(host: Host, patterns: string[]): Promise<Described[]> {
  const settled: Described[] = [];
  for (let attempt = 1; patterns.length > 0; attempt++) {
    const [infos, files] = await Promise.all([
      host.readFiles(patterns.map((pattern) => pattern.replace('/fd/', '/fdinfo/'))),
      openTerminals(host, patterns),
    ]);
    const texts = new Map(infos.map(({ path, value }) => [path.replace('/fdinfo/', '/fd/'), value]));
    const described = descriptorsAmong(files).map((descriptor) => {
      const info = parseDescriptorInfo(texts.get(descriptor.path));
      return { ...descriptor, info: (info?.inode ?? descriptor.inode) === descriptor.inode ? info : undefined };
    });
    if (attempt === ATTEMPTS) return [...settled, ...described];
    const changing = new Set(described.filter(({ info }) => !info).map(({ pid }) => pid));
    for (const descriptor of described) if (!changing.has(descriptor.pid)) settled.push(descriptor);
    patterns = patterns.filter((pattern) => changing.has(pidIn(pattern)));
  }
  return settled;
}

/** Sorts failures. A file system may refuse a stat, but only the kernel refuses the link, and then for a whole process. */
export async function sortFailures(
  host: Host,
  files: AtPath<unknown>[],
): Promise<{ withheld: Set<number>; gaps: Unreadable[] }> {
  const failed = files.filter(({ path, errno }) => errno !== undefined && !isGone(path, errno));
  const samples = new Map(failed.flatMap(({ path }) => (path.endsWith('/') ? [] : [[pidIn(path), path] as const])));
  const links = samples.size > 0 ? await host.readLinks([...samples.values()]) : [];
  const [withheld, gaps] = [new Set<number>(), [] as Unreadable[]];
  for (const { path, errno } of [...failed.filter((file) => file.path.endsWith('/')), ...links]) {
    if (errno === 'EACCES' || errno === 'EPERM') withheld.add(pidIn(path));
    else if (errno !== undefined && path.endsWith('/')) gaps.push(unreadable(path, errno));
  }
  return { withheld, gaps };
}

/** `struct statx` is the same on every processor, but for the byte order. */
function parseStatx(host: Host, statx: Buffer): Device {
  const word = (offset: number): number => readUint32(host, statx, offset);
  const inode = word(host.facts.littleEndian ? 32 : 36);
  return { inode, device: deviceNumber(word(128), word(132)), filesystem: deviceNumber(word(136), word(140)) };
}
