import { closeSync, openSync, readdirSync, readlinkSync, readSync, realpathSync, type Stats } from 'node:fs';
import { EACH, type AtPath, type FileStatus, type Outcome } from '../../core/host.ts';
import { decodeBytes, encodeBytes, hasStrayBytes } from '../../core/text.ts';

// Synchronous calls, because the thread pool costs several times more than a read from /proc.

export function attempt<T>(call: () => T): Outcome<T> {
  try {
    return { value: call() };
  } catch (error) {
    return { errno: (error as NodeJS.ErrnoException).code ?? 'EIO' };
  }
}

/** Applies `visit` to each path that the patterns stand for. It returns undefined to leave a path out. */
export function atEachPath<T>(patterns: string[], visit: (path: string | Buffer) => T | undefined): AtPath<T>[] {
  const found: AtPath<T>[] = [];
  const hasOddPattern = patterns.some(hasStrayBytes);
  const expand = (path: string, parts: string[], depth: number): void => {
    const next = parts[depth];
    try {
      if (next === undefined) {
        const value = visit(hasOddPattern ? systemPath(path) : path);
        if (value !== undefined) found.push({ path, value });
      } else {
        for (const name of readdirSync(path)) if (/^\d+$/.test(name)) expand(path + name + next, parts, depth + 1);
      }
    } catch (error) {
      found.push({ path, errno: (error as NodeJS.ErrnoException).code ?? 'EIO' });
    }
  };
  for (const parts of patterns.map((pattern) => pattern.split(EACH))) expand(parts[0] ?? '', parts, 1);
  return found;
}

export function systemPath(path: string): string | Buffer {
  return hasStrayBytes(path) ? encodeBytes(path) : path;
}

const scratch = Buffer.allocUnsafeSlow(64 * 1024);

/** Files in /proc state no size, for which readFileSync would allocate 64 KiB each. */
export function readWholeFile(path: string | Buffer): Buffer {
  const fd = openSync(path, 'r');
  try {
    const chunks: Buffer[] = [];
    // The kernel makes a process's record in one piece, so a scan need not read on to find its end.
    const isRecord = typeof path === 'string' && path.startsWith('/proc/') && path.endsWith('/stat');
    for (let length; (length = readSync(fd, scratch, 0, scratch.length, null)) > 0;) {
      const chunk = Buffer.allocUnsafe(length);
      scratch.copy(chunk, 0, 0, length);
      if (isRecord && chunks.length === 0 && length < scratch.length) return chunk;
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } finally {
    closeSync(fd);
  }
}

export function readLink(path: string | Buffer): string {
  return decodeBytes(readlinkSync(path, 'buffer'));
}

export function realPath(path: string): string {
  return decodeBytes(realpathSync.native(systemPath(path), 'buffer'));
}

export function toFileStatus(stats: Stats): FileStatus {
  const { dev: filesystem, ino: inode, mode, uid, nlink: links, rdev: device, atimeMs, ctimeMs } = stats;
  return { filesystem, inode, mode, uid, links, device, accessed: atimeMs / 1000, changed: ctimeMs / 1000 };
}
