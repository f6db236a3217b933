import type * as Koffi from 'koffi';

/** The C library calls that Node lacks. Each returns a negative number on failure. */
export interface Libc {
  /** The file of koffi's that was loaded. */
  addon: string | undefined;
  ioctlByValue(fd: number, request: number, argument: number | bigint): number;
  ioctlByAddress(fd: number, request: number, argument: Uint8Array): number;
  flock(fd: number, operation: number): number;
  poll(entries: Uint8Array, count: number, timeoutMs: number): number;
  systemCall(number: number, first: number, second: number, third: number): number;
  statx(number: number, directory: number, path: string, flags: number, mask: number, result: Uint8Array): number;
  socket(domain: number, type: number, protocol: number): number;
  connect(fd: number, address: Uint8Array, size: number): number;
  sendto(fd: number, bytes: Uint8Array, length: number, flags: number, address: Uint8Array, size: number): number;
  errno(): number;
  addressOf(buffer: Uint8Array): bigint;
}

export const POLLIN = 1;
export const POLLOUT = 4;

/** Loads that very file, and looks nowhere else. */
export function loadAddon(addon: string): Libc {
  const module = { exports: {} as typeof Koffi };
  process.dlopen(module, addon);
  return bind(module.exports, addon);
}

export function bind(koffi: typeof Koffi, addon: string | undefined): Libc {
  const libc = koffi.load(null);
  // Parsing a prototype takes time, and most runs need few.
  const lazy =
    (prototype: string, bound?: (...values: unknown[]) => unknown) =>
    (...values: unknown[]) =>
      (bound ??= libc.func(prototype))(...values) as number;
  return {
    addon,
    // ioctl and syscall are variadic, but every ABI that koffi has on Linux passes integers and pointers the same way regardless.
    ioctlByValue: libc.func('int ioctl(int, unsigned long, uintptr_t)'),
    ioctlByAddress: libc.func('int ioctl(int, unsigned long, void *)'),
    flock: lazy('int flock(int, int)'),
    poll: lazy('int poll(void *, unsigned long, int)'),
    systemCall: lazy('long syscall(long, long, long, long)'),
    statx: lazy('long syscall(long, long, const char *, long, long, void *)'),
    socket: lazy('int socket(int, int, int)'),
    connect: lazy('int connect(int, void *, unsigned int)'),
    sendto: lazy('long sendto(int, void *, size_t, int, void *, unsigned int)'),
    errno: koffi.errno,
    addressOf: koffi.address,
  };
}

/** The events that poll(2) reports on a descriptor right now, or a negative number. */
export function pollNow(libc: Libc, fd: number, events: number): number {
  const entry = new Int16Array([fd, fd >> 16, events, 0]);
  return libc.poll(new Uint8Array(entry.buffer), 1, 0) < 0 ? -1 : (entry[3] ?? 0);
}
