import type { Processes, Unreadable } from '../../core/backend.ts';
import { once } from '../../core/batch.ts';
import { EACH, type Host } from '../../core/host.ts';
import { printable } from '../../core/text.ts';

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

export function unreadable(path: string, errno: string): Unreadable {
  return { problem: `cannot read ${printable(path)}: ${errno}`, withheld: errno === 'EACCES' || errno === 'EPERM' };
}

export function malformed(path: string): Unreadable {
  return { problem: `cannot parse ${printable(path)}`, withheld: false };
}

/** The files that processes have open, from a directory that holds a link for each descriptor. */
export async function linkedFiles(host: Host, pids: number[], directory: string): ReturnType<Processes['openFiles']> {
  const links = await host.readLinks(recordPaths(pids, `${directory}/${EACH}`));
  return links.flatMap(({ path, value }) => (value === undefined ? [] : [{ pid: pidIn(path), path: value }]));
}

/** `procfs` if our own `record` there can be read, otherwise `fallback`. */
export function procfsOr(host: Host, record: string, procfs: Processes, fallback: () => Promise<Processes>): Processes {
  const chosen = once(async () => ((await host.readFiles([`/proc/self/${record}`]))[0]?.value ? procfs : fallback()));
  return {
    scan: async (request) => (await chosen()).scan(request),
    credentials: async (pids, callerUid) => (await chosen()).credentials(pids, callerUid),
    details: async (pids) => (await chosen()).details(pids),
    openFiles: async (pids) => (await chosen()).openFiles(pids),
    blindSpots: async () => (await chosen()).blindSpots(),
  };
}
