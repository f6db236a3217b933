import { EACH, type Host } from '../../core/host.ts';
import type { Outlet } from '../../core/process-details.ts';
import { baseName } from '../../core/text.ts';
import { readText } from './blockage.ts';

const ANY_TERMINAL = /^\/dev\/(tty.|pts\/|ptmx$)/;
/** A line of /proc/net/unix for a socket with no name, and its inode. */
const UNNAMED_SOCKET = /^(?:\S+ +){6}(\d+)$/gm;

interface OpenFile {
  fd: number;
  link: string;
}

/** The other terminals that a process holds, and the sockets that it may listen to beside its own terminal. */
export async function outletsOf(host: Host, pid: number, terminalPath: string): Promise<Outlet[] | null> {
  const files = await openFilesOf(host, pid);
  if (!files) return null;
  // Where its errors go says nothing of where its input does.
  const others = files.filter(({ fd, link }) => link !== terminalPath && fd !== 2);
  const sockets = others.filter(({ link }) => link.startsWith('socket:'));
  const outlets: Outlet[] = others.some(({ link }) => ANY_TERMINAL.test(link)) ? ['terminal'] : [];
  if (sockets.length === 0) return outlets;

  const watched = await watchedByEpoll(host, pid, files);
  const isSetKnown = watched && [...watched].some(({ link }) => [terminalPath, '/dev/tty'].includes(link));
  return !isSetKnown || (await listensToOthers(host, pid, sockets, watched)) ? [...outlets, 'socket'] : outlets;
}

export async function ignoresTerminal(host: Host, pid: number, terminalPath: string): Promise<boolean> {
  const [wchan, files] = await Promise.all([readText(host, `/proc/${pid}/wchan`), openFilesOf(host, pid)]);
  const watched = files && /^(ep_poll|do_epoll)/.test(wchan ?? '') && (await watchedByEpoll(host, pid, files));
  return watched ? ![...watched].some(({ link }) => [terminalPath, '/dev/tty'].includes(link)) : false;
}

async function openFilesOf(host: Host, pid: number): Promise<OpenFile[] | null> {
  const links = await host.readLinks([`/proc/${pid}/fd/${EACH}`]);
  if (links.length === 0 || links.some(({ errno }) => errno !== undefined && errno !== 'ENOENT')) return null;
  return links.flatMap(({ path, value }) => (value ? [{ fd: Number(baseName(path)), link: value }] : []));
}

/** The kernel shows what an epoll descriptor watches. Of a select or a poll it shows nothing. */
async function watchedByEpoll(host: Host, pid: number, files: OpenFile[]): Promise<Set<OpenFile> | null> {
  const epolls = files.filter(({ link }) => link === 'anon_inode:[eventpoll]');
  const infos = await Promise.all(epolls.map(({ fd }) => readText(host, `/proc/${pid}/fdinfo/${fd}`)));
  if (infos.length === 0 || infos.includes(undefined)) return null;
  const watched = new Set([...infos.join('').matchAll(/^tfd: +(\d+)/gm)].map(([, fd]) => Number(fd)));
  return new Set(files.filter(({ fd }) => watched.has(fd)));
}

/** An event loop wakes itself through a pair of unnamed sockets. It holds both ends, and watches one. */
async function listensToOthers(host: Host, pid: number, sockets: OpenFile[], watched: Set<OpenFile>): Promise<boolean> {
  const table = (await readText(host, `/proc/${pid}/net/unix`)) ?? '';
  const unnamed = new Set([...table.matchAll(UNNAMED_SOCKET)].map(([, inode]) => Number(inode)));
  const isUnnamed = (socket: OpenFile): boolean => unnamed.has(inodeOf(socket));
  const spareEnds = new Set(sockets.filter((socket) => !watched.has(socket) && isUnnamed(socket)));
  return sockets.some((socket) => {
    if (!watched.has(socket)) return false;
    const otherEnd = isUnnamed(socket) && [...spareEnds].find((end) => wereMadeTogether(socket, end));
    return !(otherEnd && spareEnds.delete(otherEnd));
  });
}

/** /proc does not name a socket's peer. The ends of a pair get consecutive inodes or descriptors, and nearly always both. */
function wereMadeTogether(a: OpenFile, b: OpenFile): boolean {
  return Math.abs(inodeOf(a) - inodeOf(b)) === 1 || Math.abs(a.fd - b.fd) === 1;
}

function inodeOf({ link }: OpenFile): number {
  return parseInt(link.slice('socket:['.length), 10);
}
