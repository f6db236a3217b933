import { closeSync, constants, fstatSync, lstatSync, openSync, readdirSync, statSync, unlinkSync } from 'node:fs';
import { endianness, machine, release, type } from 'node:os';
import { getSystemErrorName } from 'node:util';
import type { Host, IoctlAnswer, Outcome } from '../../core/host.ts';
import { runChild, startChild, SYSTEM_ENV } from '../child.ts';
import { atEachPath, attempt, readLink, readWholeFile, realPath, systemPath, toFileStatus } from './files.ts';
import { pollForInput, POLLIN, type Libc } from './libc.ts';

// flock(2) and open(2). The same on each processor that koffi supports.
const LOCK_EXCLUSIVE_NOW = 2 | 4;
const O_CLOEXEC = 0o2000000;

/** Holds the byte that is being typed. An ArrayBuffer's memory never moves. */
const cell = new Uint8Array(new ArrayBuffer(1));

/** This Linux machine, through node:fs and koffi. */
export function nativeHost(libc: Libc): Host {
  const pointerBytes = process.arch === 'ia32' || process.arch === 'arm' ? 4 : 8;
  const failure = (): { errno: string } => ({ errno: getSystemErrorName(-libc.errno()) });
  const done = Promise.resolve.bind(Promise);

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

  function openPty(): Outcome<{ master: number; path: string }> {
    const master = libc.posixOpenpt(constants.O_RDWR | constants.O_NOCTTY | O_CLOEXEC);
    if (master < 0) return failure();
    const path = libc.grantpt(master) === 0 && libc.unlockpt(master) === 0 ? libc.ptsname(master) : null;
    if (path !== null) return { value: { master, path } };
    const failed = failure();
    closeSync(master);
    return failed;
  }

  function tryLock(fd: number): Outcome<boolean> {
    if (libc.flock(fd, LOCK_EXCLUSIVE_NOW) === 0) return { value: true };
    const failed = failure();
    return failed.errno === 'EAGAIN' ? { value: false } : failed;
  }

  function isReadable(fd: number): Outcome<boolean> {
    const events = pollForInput(libc, fd);
    return events < 0 ? failure() : { value: (events & POLLIN) !== 0 };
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
    listDirectory: (path) => done(attempt(() => readdirSync(systemPath(path)))),
    realPath: (path) => done(attempt(() => realPath(path))),
    remove: (path) => done(attempt(() => (unlinkSync(systemPath(path)), null))),
    open: (path, flags) => done(attempt(() => openSync(systemPath(path), flags, 0o600))),
    openPty: () => done(openPty()),
    fstat: (fd) => done(attempt(() => toFileStatus(fstatSync(fd)))),
    tryLock: (fd) => done(tryLock(fd)),
    isReadable: (fd) => done(isReadable(fd)),
    ioctl: (...call) => done(ioctl(...call)),
    ioctlEachByte: (...call) => done(ioctlEachByte(...call)),
    close: (fd) => done(void attempt(() => closeSync(fd))),
    run: (argv, options) => runChild(argv, { ...SYSTEM_ENV, ...options?.env }, options?.input),
    start: (argv) => startChild(argv, SYSTEM_ENV, true),
    disconnect: () => done(),
  };
}
