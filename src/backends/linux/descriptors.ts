import { EACH, type AtPath, type FileStatus, type Host } from '../../core/host.ts';
import { readUint32 } from '../shared/integers.ts';
import { isDenied, isGone, pidIn } from '../shared/procfs.ts';
import { deviceNumber, SLAVE_MAJOR, statxNumber, TTY_MAJOR } from './abi.ts';
import { parseDescriptorInfo, type DescriptorInfo } from './records.ts';

export type DeviceFile = Pick<FileStatus, 'filesystem' | 'device' | 'inode'>;
export type Descriptor = DeviceFile & { pid: number; path: string };
export type Described = Descriptor & { info?: DescriptorInfo };

/** A sender on the master route names the slave for a moment in each burst, and may be caught so several times running. */
const ATTEMPTS = 12;
const TERMINAL_NAME = /\/dev\/(pts\/\w+|ptmx|tty|console)$/;

/**
 * The slaves, masters and `/dev/tty`s that are open at these patterns, and the failures behind which one could hide.
 * It asks statx for what the kernel has cached. A plain stat would wait for the file system behind each descriptor, and
 * anybody can have one that never answers.
 */
export async function openTerminals(host: Host, patterns: string[]): Promise<AtPath<DeviceFile>[]> {
  const found: AtPath<DeviceFile>[] = [];
  const unanswered: string[] = [];
  for (const file of await host.statDevices(patterns, statxNumber(host.facts), [TTY_MAJOR, SLAVE_MAJOR])) {
    const { path, value, errno } = file;
    if (errno === undefined) found.push({ path, value: parseStatx(host, value) });
    else if (isGone(path, errno)) continue;
    else if (!path.endsWith('/')) unanswered.push(path);
    else if (path.endsWith('/fd/') && (host.facts.uid === 0 || !isDenied(errno))) unanswered.push(path + EACH);
    else found.push(file);
  }
  return unanswered.length === 0 ? found : found.concat(await openTerminalsByName(host, unanswered));
}

/** Linux before 4.11 has no statx, and a seccomp filter or a file system may refuse it. The name then tells what is safe to ask about. */
async function openTerminalsByName(host: Host, patterns: string[]): Promise<AtPath<DeviceFile>[]> {
  const links = await host.readLinks(patterns);
  const likely = links.filter(({ value = '' }) => TERMINAL_NAME.test(value)).map(({ path }) => path);
  const devices = likely.length > 0 ? await host.stat(likely, { devicesOnly: true }) : [];
  return [
    // A stranger's file system can give a file such a name and any error, which must not pass for a fault of the scan.
    ...devices.map(({ path, value, errno }) =>
      errno === undefined ? { path, value } : { path, errno: isGone(path, errno) ? errno : 'EACCES' },
    ),
    ...links.flatMap((link) => (link.errno === undefined || link.errno === 'ENAMETOOLONG' ? [] : [link])),
  ];
}

export function descriptorsAmong(files: AtPath<DeviceFile>[]): Descriptor[] {
  return files.flatMap(({ path, value }) => (value ? [{ ...value, path, pid: pidIn(path) }] : []));
}

/**
 * The same with each descriptor's flags. They are listed after their flags, since a number may have gone to another
 * file, or a terminal to another number. A process whose two lists disagree is read again, and if they never agree its
 * descriptor has no `info`. Each pattern is that of one process. What could not be listed is added to `failures`.
 */
export async function withInfo(host: Host, patterns: string[], failures: AtPath<unknown>[] = []): Promise<Described[]> {
  const settled: Described[] = [];
  for (let attempt = 1; patterns.length > 0; attempt++) {
    const [infos, files] = await Promise.all([
      host.readFiles(patterns.map((pattern) => pattern.replace('/fd/', '/fdinfo/'))),
      openTerminals(host, patterns),
    ]);
    for (const file of files) if (file.errno !== undefined) failures.push(file);
    const texts = new Map(infos.map(({ path, value }) => [path.replace('/fdinfo/', '/fd/'), value]));
    const described = descriptorsAmong(files).map((descriptor) => {
      const info = parseDescriptorInfo(texts.get(descriptor.path));
      return { ...descriptor, info: (info?.inode ?? descriptor.inode) === descriptor.inode ? info : undefined };
    });
    const changing = new Set(attempt < ATTEMPTS ? described.filter(({ info }) => !info).map(({ pid }) => pid) : []);
    for (const descriptor of described) if (!changing.has(descriptor.pid)) settled.push(descriptor);
    patterns = patterns.filter((pattern) => changing.has(pidIn(pattern)));
  }
  return settled;
}

/** `struct statx` is the same on every processor, but for the byte order. */
function parseStatx(host: Host, statx: Buffer): DeviceFile {
  const word = (offset: number): number => readUint32(host, statx, offset);
  const inode = word(host.facts.littleEndian ? 32 : 36);
  return { inode, device: deviceNumber(word(128), word(132)), filesystem: deviceNumber(word(136), word(140)) };
}
