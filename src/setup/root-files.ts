import {
  closeSync,
  existsSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  lstatSync,
  openSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';

const WRITABLE_BY_OTHERS = 0o022;

/** The first of a path and the directories above it that somebody other than root can change. Links are followed too. */
export function firstUnsafePart(path: string): string | undefined {
  const above = dirname(path) === path ? undefined : firstUnsafePart(dirname(path));
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (above !== undefined || !stats) return above;
  if (stats.isSymbolicLink()) return firstUnsafePart(realpathSync(path));
  return stats.uid !== 0 || stats.mode & WRITABLE_BY_OTHERS ? path : undefined;
}

/** Replaces a file in one step, if `check` passes its draft. A draft has a dot in its name, so sudo never reads it. */
export async function replaceFile(
  path: string,
  content: string | Buffer,
  mode: number,
  check?: (draft: string) => Promise<void>,
): Promise<void> {
  const draft = `${path}.${process.pid}.draft`;
  try {
    const fd = openSync(draft, 'wx', 0o600);
    try {
      writeFileSync(fd, content);
      fchownSync(fd, 0, 0);
      fchmodSync(fd, mode);
      fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
    await check?.(draft);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** What interrupted runs left of `path`. */
export function draftsOf(path: string): string[] {
  const names = existsSync(dirname(path)) ? readdirSync(dirname(path)) : [];
  return names
    .filter((name) => name.replace(/\.\d+\.draft$/, '\0') === `${basename(path)}\0`)
    .map((name) => join(dirname(path), name));
}
