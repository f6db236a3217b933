import type { Processes, Unreadable } from '../../core/backend.ts';
import { once } from '../../core/batch.ts';
import { OnptsError } from '../../core/errors.ts';
import { EACH, type Host } from '../../core/host.ts';
import { printable } from '../../core/text.ts';

/** These errors say that this process is short of something, and nothing about what it looked at. */
export const SHORTAGES = ['EMFILE', 'ENFILE', 'ENOMEM', 'EINTR', 'EAGAIN'];

/** The pattern or paths of one file of each process, or of these processes. */
export function recordPaths(pids: number[] | undefined, file: string): string[] {
  return (pids ?? [EACH]).map((pid) => `/proc/${pid}/${file}`);
}

export function pidIn(path: string): number {
  return parseInt(path.slice('/proc/'.length), 10);
}

/** Whether a failed read only means that the process, or its descriptor, is no more. */
export function isGone(path: string, errno: string): boolean {
  return (errno === 'ENOENT' || errno === 'ESRCH') && !Number.isNaN(pidIn(path));
}

export function isDenied(errno: string): boolean {
  return errno === 'EACCES' || errno === 'EPERM';
}

export function unreadable(path: string, errno: string): Unreadable {
  return { problem: `cannot read ${printable(path)}: ${errno}`, withheld: isDenied(errno) };
}

export function malformed(path: string): Unreadable {
  return { problem: `cannot parse ${printable(path)}`, withheld: false };
}

/** The files that processes have open, from a directory that holds a link for each descriptor. */
export async function linkedFiles(host: Host, pids: number[], directory: string): ReturnType<Processes['openFiles']> {
  const links = await host.readLinks(recordPaths(pids, `${directory}/${EACH}`));
  for (const { path, errno } of links) {
    if (errno !== undefined && SHORTAGES.includes(errno))
      throw new OnptsError('SYSTEM_ERROR', `Cannot see the open files: ${unreadable(path, errno).problem}.`);
  }
  return links.flatMap(({ path, value }) => (value === undefined ? [] : [{ pid: pidIn(path), path: value }]));
}

/** `procfs` unless our own `record` is absent there. The fallback sees less, so no other failure leads to it. */
export function procfsOr(host: Host, record: string, procfs: Processes, fallback: () => Promise<Processes>): Processes {
  // Asked at once, so that it shares the round trip of the first call.
  const own = host.readFiles([`/proc/self/${record}`]);
  own.catch(() => undefined);
  const chosen = once(async () => ((await own)[0]?.errno === 'ENOENT' ? fallback() : procfs));
  return {
    scan: async (request) => (await chosen()).scan(request),
    credentials: async (pids, callerUid) => (await chosen()).credentials(pids, callerUid),
    details: async (pids) => (await chosen()).details(pids),
    openFiles: async (pids) => (await chosen()).openFiles(pids),
    blindSpots: async () => (await chosen()).blindSpots(),
  };
}
