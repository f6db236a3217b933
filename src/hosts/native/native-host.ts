import { closeSync, fstatSync, lstatSync, openSync, readdirSync, statSync, unlinkSync, writeSync } from 'node:fs';
import { endianness, machine, release, type } from 'node:os';
import { getSystemErrorName } from 'node:util';
import type { AtPath, Host, IoctlAnswer, Outcome } from '../../core/host.ts';
import { localPrograms } from '../child.ts';
import { POLLIN, pollNow, POLLOUT, type Libc } from './bindings.ts';
import { atEachPath, attempt, readLink, readWholeFile, realPath, systemPath, toFileStatus } from './files.ts';

// The same on each processor that koffi supports.
const LOCK_EXCLUSIVE_NOW = 2 | 4;
const AT_FDCWD = -100;
const AT_STATX_DONT_SYNC = 0x4000;
const STATX_TYPE_AND_INODE = 0x101;
const [AF_UNIX, SOCK_DGRAM, MSG_DONTWAIT] = [1, 2, 0x40];

/** Holds the byte that is being typed. An ArrayBuffer's memory never moves. */
const cell = new Uint8Array(new ArrayBuffer(1));

/** This Linux machine, through node:fs and koffi. */
export function nativeHost(libc: Libc, searchPath?: string): Host {
  const pointerBytes = process.arch === 'ia32' || process.arch === 'arm' ? 4 : 8;
  const failure = (): { errno: string } => ({ errno: getSystemErrorName(-libc.errno()) });
  const counted = (value: number): Outcome<number> => (value < 0 ? failure() : { value });
  const done = Promise.resolve.bind(Promise);

  const opened = new Set<number>();
  /** Closed by `disconnect`. Their numbers may be somebody else's by the time that their users close them. */
  const dropped = new Set<number>();

  function open(path: string, flags: number): number {
    const fd = openSync(systemPath(path), flags, 0o600);
    opened.add(fd);
    dropped.delete(fd);
    return fd;
  }

  function close(fd: number): void {
    opened.delete(fd);
    if (!dropped.delete(fd)) attempt(() => closeSync(fd));
  }

  function disconnect(): void {
    for (const fd of opened) {
      close(fd);
      dropped.add(fd);
    }
  }

  function ioctl(fd: number, request: number, argument: number | Buffer, pointee?: Buffer): Outcome<IoctlAnswer> {
    const address = pointee
      ? Buffer.from(BigUint64Array.of(libc.addressOf(pointee)).buffer, 0, pointerBytes)
      : Buffer.alloc(0);
    const data = typeof argument === 'number' ? Buffer.alloc(0) : Buffer.concat([argument, address]);
    const returned =
      typeof argument === 'number' ? libc.ioctlByValue(fd, request, argument) : libc.ioctlByAddress(fd, request, data);
    return returned < 0 ? failure() : { value: { returned, data } };
  }

  function ioctlEachByte(fd: number, request: number, bytes: Uint8Array): { count: number; errno?: string } {
    // koffi converts a plain number faster than a buffer, which counts at one call for each byte.
    const exact = libc.addressOf(cell);
    const address = exact <= Number.MAX_SAFE_INTEGER ? Number(exact) : exact;
    for (let count = 0; count < bytes.length; count++) {
      cell[0] = bytes[count] ?? 0;
      if (libc.ioctlByValue(fd, request, address) < 0) return { count, ...failure() };
    }
    return { count: bytes.length };
  }

  function statDevices(patterns: string[], call: number, majors: number[]): AtPath<Buffer>[] {
    const statx = Buffer.allocUnsafeSlow(256);
    const view = new Uint32Array(statx.buffer);
    return atEachPath(patterns, (path) => {
      if (libc.statx(call, AT_FDCWD, path.toString(), AT_STATX_DONT_SYNC, STATX_TYPE_AND_INODE, statx) < 0)
        throw Object.assign(new Error(), { code: failure().errno });
      const isWanted = ((view[7] ?? 0) & 0o170000) === 0o020000 && majors.includes(view[32] ?? 0);
      return isWanted ? Buffer.from(statx) : undefined;
    });
  }

  function writeNow(fd: number, bytes: Uint8Array): Outcome<number> {
    return pollNow(libc, fd, POLLOUT) === 0 ? { errno: 'EAGAIN' } : attempt(() => writeSync(fd, bytes));
  }

  function sendDatagram(path: string, bytes: Uint8Array): Outcome<number> {
    const fd = libc.socket(AF_UNIX, SOCK_DGRAM, 0);
    if (fd < 0) return failure();
    const address = Buffer.concat([new Uint8Array(Uint16Array.of(AF_UNIX).buffer), Buffer.from(`${path}\0`)]);
    const sent = counted(libc.sendto(fd, bytes, bytes.length, MSG_DONTWAIT, address, address.length));
    closeSync(fd);
    return sent;
  }

  function tryLock(fd: number): Outcome<boolean> {
    if (libc.flock(fd, LOCK_EXCLUSIVE_NOW) === 0) return { value: true };
    const failed = failure();
    return failed.errno === 'EAGAIN' ? { value: false } : failed;
  }

  function isReady(fd: number, to: 'read' | 'write'): Outcome<boolean> {
    const wanted = to === 'read' ? POLLIN : POLLOUT;
    const events = pollNow(libc, fd, wanted);
    return events < 0 ? failure() : { value: (events & wanted) !== 0 };
  }

  return {
    name: null,
    facts: {
      system: type(),
      release: release(),
      machine: machine(),
      littleEndian: endianness() === 'LE',
      pointerBytes,
      pid: process.pid,
      uid: process.geteuid?.() ?? -1,
      gid: process.getegid?.() ?? -1,
      groups: process.getgroups?.(),
      route: 'native',
    },
    readFiles: (patterns) => done(atEachPath(patterns, readWholeFile)),
    readLinks: (patterns) => done(atEachPath(patterns, readLink)),
    stat: (patterns, options) =>
      done(
        atEachPath(patterns, (path) => {
          const stats = options?.noFollow ? lstatSync(path) : statSync(path);
          return options?.devicesOnly && !stats.isCharacterDevice() ? undefined : toFileStatus(stats);
        }),
      ),
    statDevices: (...call) => done(statDevices(...call)),
    listDirectory: (path) => done(attempt(() => readdirSync(systemPath(path)))),
    realPath: (path) => done(attempt(() => realPath(path))),
    remove: (path) => done(attempt(() => (unlinkSync(systemPath(path)), null))),
    open: (path, flags) => done(attempt(() => open(path, flags))),
    fstat: (fd) => done(attempt(() => toFileStatus(fstatSync(fd)))),
    tryLock: (fd) => done(tryLock(fd)),
    isReady: (...call) => done(isReady(...call)),
    ioctl: (...call) => done(ioctl(...call)),
    ioctlEachByte: (...call) => done(ioctlEachByte(...call)),
    writeNow: (...call) => done(writeNow(...call)),
    systemCall: (...call) => done(counted(libc.systemCall(...call))),
    sendDatagram: (...call) => done(sendDatagram(...call)),
    close: (fd) => done(close(fd)),
    ...localPrograms(searchPath),
    disconnect: () => done(disconnect()),
  };
}
