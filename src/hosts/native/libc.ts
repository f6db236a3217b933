import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type * as Koffi from 'koffi';
import { once } from '../../core/batch.ts';

/** The C library calls that Node lacks. Each returns a negative number or null on failure. */
export interface Libc {
  ioctlByValue(fd: number, request: number, argument: number): number;
  ioctlByAddress(fd: number, request: number, argument: Uint8Array): number;
  flock(fd: number, operation: number): number;
  poll(entries: Uint8Array, count: number, timeoutMs: number): number;
  posixOpenpt(flags: number): number;
  grantpt(fd: number): number;
  unlockpt(fd: number): number;
  ptsname(fd: number): string | null;
  errno(): number;
  addressOf(buffer: Uint8Array): bigint;
}

/** The helper runs only root-owned files, so it has koffi's addon beside it and never looks in node_modules. */
export const BUNDLED_ADDON = 'koffi.node';

/** Null where koffi is not installed or does not load. */
export const loadLibc = once((): Libc | null => {
  try {
    const bundled = join(import.meta.dirname, BUNDLED_ADDON);
    const koffi = createRequire(import.meta.filename)(existsSync(bundled) ? bundled : 'koffi') as typeof Koffi;
    const libc = koffi.load(null);
    // ioctl is variadic, but every ABI that koffi has on Linux passes one integer or pointer the same way regardless.
    return {
      ioctlByValue: libc.func('int ioctl(int, unsigned long, uintptr_t)'),
      ioctlByAddress: libc.func('int ioctl(int, unsigned long, void *)'),
      flock: libc.func('int flock(int, int)'),
      poll: libc.func('int poll(void *, unsigned long, int)'),
      posixOpenpt: libc.func('int posix_openpt(int)'),
      grantpt: libc.func('int grantpt(int)'),
      unlockpt: libc.func('int unlockpt(int)'),
      ptsname: libc.func('const char *ptsname(int)'),
      errno: koffi.errno,
      addressOf: koffi.address,
    };
  } catch {
    return null;
  }
});
