import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type * as Koffi from 'koffi';
import { once } from '../../core/batch.ts';
import { attempt } from './files.ts';

/** The C library calls that Node lacks. Each returns a negative number or null on failure. */
export interface Libc {
  /** The file of koffi's that was loaded. */
  addon: string | undefined;
  ioctlByValue(fd: number, request: number, argument: number | bigint): number;
  ioctlByAddress(fd: number, request: number, argument: Uint8Array): number;
  flock(fd: number, operation: number): number;
  poll(entries: Uint8Array, count: number, timeoutMs: number): number;
  isatty(fd: number): number;
  posixOpenpt(flags: number): number;
  grantpt(fd: number): number;
  unlockpt(fd: number): number;
  ptsname(fd: number): string | null;
  errno(): number;
  addressOf(buffer: Uint8Array): bigint;
}

/** The helper and the packages have koffi's addon beside them. */
export const BUNDLED_ADDON = 'koffi.node';

export const POLLIN = 1;

/** Null where koffi is not installed or does not load. */
export const loadLibc = once(
  (): Libc | null => attempt(() => bind(attempt(loadAddon).value ?? loadPackage())).value ?? null,
);

/** The events that poll(2) reports on a descriptor right now, or a negative number. */
export function pollForInput(libc: Libc, fd: number): number {
  const entry = new Int16Array([fd, fd >> 16, POLLIN, 0]);
  return libc.poll(new Uint8Array(entry.buffer), 1, 0) < 0 ? -1 : (entry[3] ?? 0);
}

interface Loaded {
  koffi: typeof Koffi;
  addon: string | undefined;
}

/** koffi's own loader takes a third as long as Node's whole start, so the usual places of its addon come first. */
function loadAddon(): Loaded | undefined {
  const places = [join(import.meta.dirname, BUNDLED_ADDON)];
  for (let directory = dirname(import.meta.dirname); directory !== '/'; directory = dirname(directory)) {
    places.push(`${directory}/node_modules/@koromix/koffi-linux-${process.arch}/linux_${process.arch}/koffi.node`);
  }
  const addon = places.find((place) => existsSync(place));
  if (addon === undefined) return undefined;
  const module = { exports: {} as typeof Koffi };
  process.dlopen(module, addon);
  return { koffi: module.exports, addon };
}

function loadPackage(): Loaded {
  const require = createRequire(import.meta.filename);
  const koffi = require('koffi') as typeof Koffi;
  return { koffi, addon: Object.keys(require.cache).find((path) => path.endsWith('/koffi.node')) };
}

function bind({ koffi, addon }: Loaded): Libc {
  const libc = koffi.load(null);
  return {
    addon,
    // ioctl is variadic, but every ABI that koffi has on Linux passes one integer or pointer the same way regardless.
    ioctlByValue: libc.func('int ioctl(int, unsigned long, uintptr_t)'),
    ioctlByAddress: libc.func('int ioctl(int, unsigned long, void *)'),
    flock: libc.func('int flock(int, int)'),
    poll: libc.func('int poll(void *, unsigned long, int)'),
    isatty: libc.func('int isatty(int)'),
    posixOpenpt: libc.func('int posix_openpt(int)'),
    grantpt: libc.func('int grantpt(int)'),
    unlockpt: libc.func('int unlockpt(int)'),
    ptsname: libc.func('const char *ptsname(int)'),
    errno: koffi.errno,
    addressOf: koffi.address,
  };
}
