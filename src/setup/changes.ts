import { chmodSync, existsSync, linkSync, lstatSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { OnptsError } from '../core/errors.ts';
import { printable } from '../core/text.ts';
import { attempt } from '../hosts/native/files.ts';
import { contentOf, type PlannedFile } from './helper-files.ts';
import { temporaryPathOf, firstUnsafePart, isPresent, replaceFile } from './root-files.ts';

export interface FileChanges {
  written: PlannedFile[];
  removed: string[];
}

export function combined(plans: FileChanges[]): FileChanges {
  return { written: plans.flatMap(({ written }) => written), removed: plans.flatMap(({ removed }) => removed) };
}

export function isCurrent(file: PlannedFile): boolean {
  const { value: stats } = attempt(() => lstatSync(file.path));
  if (!stats?.isFile() || (stats.mode & 0o7777) !== file.mode || firstUnsafePart(file.path) !== undefined) return false;
  // V8 never compiles to the same bytes twice.
  if ('compiledFrom' in file.source) return true;
  return attempt(() => readFileSync(file.path)).value?.equals(Buffer.from(contentOf(file))) ?? false;
}

/** Makes all the changes and keeps them if `verify` resolves. Otherwise every file is again as it was. */
export async function applyChanges<T>({ written, removed }: FileChanges, verify: () => Promise<T> | T): Promise<T> {
  const journal = new Journal();
  let verified: T;
  try {
    // A temporary file of a killed setup may have the name that one of ours needs.
    for (const path of removed.filter(isLeftover)) rmSync(path, { recursive: true, force: true });
    for (const file of written) journal.write(file);
    for (const path of removed.filter((other) => !isLeftover(other))) journal.remove(path);
    verified = await verify();
  } catch (error) {
    journal.undo();
    throw error;
  }
  journal.keep();
  return verified;
}

function isLeftover(path: string): boolean {
  return path.endsWith('.draft');
}

class Journal {
  readonly #undoSteps: (() => void)[] = [];
  readonly #discarded: string[] = [];

  write(file: PlannedFile): void {
    const content = contentOf(file);
    changing(file.path, () => {
      this.#makeDirectory(dirname(file.path));
      if (isPresent(file.path)) this.#save(file.path);
      else this.#undoSteps.push(() => rmSync(file.path, { force: true }));
      replaceFile(file.path, content, file.mode);
    });
  }

  remove(path: string): void {
    changing(path, () => {
      // An overlay file system cannot rename a directory, so it stays until the end.
      if (lstatSync(path).isDirectory()) return void this.#discarded.push(path);
      this.#save(path);
      rmSync(path);
    });
  }

  undo(): void {
    for (const step of this.#undoSteps.reverse()) attempt(step);
  }

  keep(): void {
    for (const path of this.#discarded) rmSync(path, { recursive: true, force: true });
  }

  /** A second link takes no room, so that undoing works on a full disk. */
  #save(path: string): void {
    const saved = temporaryPathOf(path, 'old');
    linkSync(path, saved);
    this.#discarded.push(saved);
    this.#undoSteps.push(() => {
      renameSync(saved, path);
      // Renaming does nothing while both names are links to one file.
      rmSync(saved, { force: true });
    });
  }

  #makeDirectory(directory: string): void {
    if (existsSync(directory)) return;
    this.#makeDirectory(dirname(directory));
    mkdirSync(directory, 0o755);
    this.#undoSteps.push(() => rmSync(directory, { recursive: true }));
    // A strict umask would hide the helper from its users.
    chmodSync(directory, 0o755);
  }
}

function changing(path: string, change: () => void): void {
  const { errno } = attempt(change);
  if (errno !== undefined)
    throw new OnptsError('SYSTEM_ERROR', `Cannot change ${printable(path)} (${errno}), so nothing was changed.`);
}
