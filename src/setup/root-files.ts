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
import { printable } from '../core/text.ts';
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

/** What is wrong with the first of these paths that a user could redirect or change. */
export function unsafePathProblem(paths: string[]): string | undefined {
  for (const path of paths) {
    const unsafe = firstUnsafePart(path);
    if (unsafe === undefined) continue;
    const way = unsafe === path ? '' : `, which is on the way to ${printable(path)}`;
    return `Somebody other than root can change ${printable(unsafe)}${way}, and so what runs as root.\nMake root its owner and only writer, or lead no link through it.`;
  }
  return undefined;
}

/** Unlike existsSync, it sees a link that leads nowhere. */
export function isPresent(path: string): boolean {
  return attempt(() => lstatSync(path)).value !== undefined;
}

export function pathsIn(directory: string): string[] {
  return (attempt(() => readdirSync(directory)).value ?? []).map((name) => join(directory, name));
}

/** Replaces a file in one step. */
export function replaceFile(path: string, content: string | Buffer, mode: number): void {
  const temporary = temporaryPathOf(path, 'new');
  try {
    const fd = openSync(temporary, 'wx', 0o600);
    try {
      writeFileSync(fd, content);
      fchownSync(fd, 0, 0);
      fchmodSync(fd, mode);
      fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
    renameSync(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** It has a dot in its name, so sudo never reads it. */
export function temporaryPathOf(path: string, age: 'new' | 'old'): string {
  return `${path}.${age}.${process.pid}.draft`;
}

/** The temporary files that a killed setup left beside `path`. */
export function leftoversOf(path: string): string[] {
  const isLeftover = (entry: string): boolean =>
    basename(entry).replace(/(\.new|\.old)?\.\d+\.draft$/, '\0') === `${basename(path)}\0`;
  return pathsIn(dirname(path)).filter(isLeftover);
}
