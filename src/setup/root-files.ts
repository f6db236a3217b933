import {
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  lstatSync,
  openSync,
  readdirSync,
  readlinkSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { attempt } from '../hosts/native/files.ts';

/** An ACL that lets anybody write shows in the group's bit too. */
const WRITABLE_BY_OTHERS = 0o022;
/** The kernel gives up at about as many. */
const MOST_LINKS = 40;

/**
 * The first step on the way to `path` that somebody other than root can change. It walks as the kernel does, so the
 * directories that hold each link count, and not only those of the place where the last link ends.
 */
export function firstUnsafePart(path: string): string | undefined {
  const ahead = ['.', ...path.split('/')];
  let reached = '/';
  let links = 0;
  for (let name = ahead.shift(); name !== undefined; name = ahead.shift()) {
    const step = join(reached, name);
    const { value: stats, errno } = attempt(() => lstatSync(step));
    // Only root can create what is missing here.
    if (!stats) return errno === 'ENOENT' ? undefined : step;
    if (stats.isSymbolicLink()) {
      if (++links > MOST_LINKS) return step;
      const target = readlinkSync(step);
      if (isAbsolute(target)) reached = '/';
      ahead.unshift(...target.split('/'));
    } else if (stats.uid !== 0 || stats.mode & WRITABLE_BY_OTHERS) return step;
    else reached = step;
  }
  return undefined;
}

/** Unlike existsSync, it sees a link that leads nowhere. */
export function isPresent(path: string): boolean {
  return attempt(() => lstatSync(path)).value !== undefined;
}

export function entriesOf(directory: string): string[] {
  return (attempt(() => readdirSync(directory)).value ?? []).map((name) => join(directory, name));
}

/** Replaces a file in one step. */
export function replaceFile(path: string, content: string | Buffer, mode: number): void {
  const draft = draftOf(path, 'new');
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
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** A draft has a dot in its name, so sudo never reads it. */
export function draftOf(path: string, age: 'new' | 'old'): string {
  return `${path}.${age}.${process.pid}.draft`;
}

/** What killed runs left of `path`. */
export function draftsOf(path: string): string[] {
  const isDraft = (entry: string): boolean =>
    basename(entry).replace(/(\.new|\.old)?\.\d+\.draft$/, '\0') === `${basename(path)}\0`;
  return entriesOf(dirname(path)).filter(isDraft);
}
