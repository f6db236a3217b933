import { EACH, type Host } from '../../core/host.ts';
import type { Outlet } from '../../core/process-details.ts';
import { baseName } from '../../core/text.ts';

const ANY_TERMINAL = /^\/dev\/(tty.|pts\/|ptmx$)/;
/** A line of /proc/net/unix for a socket with no name, and its inode. */
const UNNAMED_SOCKET = /^(?:\S+ +){6}(\d+)$/gm;

interface OpenFile {
  fd: number;
  link: string;
}

/** The other terminals that a process holds, and the sockets that it may listen to beside its own terminal. */
export async function outletsOf(host: Host, pid: number, terminalPath: string): Promise<Outlet[] | null> {
  const links = await host.readLinks([`/proc/${pid}/fd/${EACH}`]);
  if (links.length === 0 || links.some(({ errno }) => errno !== undefined && errno !== 'ENOENT')) return null;
  const files = links.flatMap(({ path, value }) => (value ? [{ fd: Number(baseName(path)), link: value }] : []));
  // Where its errors go says nothing of where its input does.
  const others = files.filter(({ fd, link }) => link !== terminalPath && fd !== 2);
  const sockets = others.filter(({ link }) => link.startsWith('socket:'));
  const outlets: Outlet[] = others.some(({ link }) => ANY_TERMINAL.test(link)) ? ['terminal'] : [];
  const listens = sockets.length > 0 && (await mayListen(host, pid, sockets, files, terminalPath));
  return listens ? [...outlets, 'socket'] : outlets;
}

/** The kernel shows what an epoll descriptor watches. Of a select or a poll it shows nothing, so any socket counts. */
async function mayListen(
  host: Host,
  pid: number,
  sockets: OpenFile[],
  files: OpenFile[],
  terminalPath: string,
): Promise<boolean> {
  const epolls = files.filter(({ link }) => link === 'anon_inode:[eventpoll]');
  if (epolls.length === 0) return true;
  const records = await host.readFiles([
    `/proc/${pid}/net/unix`,
    ...epolls.map(({ fd }) => `/proc/${pid}/fdinfo/${fd}`),
  ]);
  if (records.some(({ errno }) => errno !== undefined)) return true;
  const [table = '', ...infos] = records.map(({ value }) => value?.toString('latin1'));
  const watched = new Set([...infos.join('').matchAll(/^tfd: +(\d+)/gm)].map(([, fd]) => Number(fd)));
  if (!files.some(({ fd, link }) => watched.has(fd) && [terminalPath, '/dev/tty'].includes(link))) return true;

  // An event loop wakes itself through a pair of unnamed sockets. It holds both ends, and watches one.
  const unnamed = new Set([...table.matchAll(UNNAMED_SOCKET)].map(([, inode]) => Number(inode)));
  const isUnnamed = (socket: OpenFile): boolean => unnamed.has(inodeOf(socket));
  const spareEnds = new Set(sockets.filter((socket) => !watched.has(socket.fd) && isUnnamed(socket)));
  return sockets.some((socket) => {
    if (!watched.has(socket.fd)) return false;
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
