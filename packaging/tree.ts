import { execFileSync, type ExecFileSyncOptions } from 'node:child_process';
import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { dirname, join } from 'node:path';

/** Runs a tool, and gives what it printed. */
export function tool(command: string, args: string[], options?: ExecFileSyncOptions): Buffer {
  try {
    return execFileSync(command, args, { stdio: 'pipe', maxBuffer: Infinity, ...options, encoding: 'buffer' });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new Error(code === 'ENOENT' ? `Packaging needs ${command}, which is not installed.` : message, {
      cause: error,
    });
  }
}

/** The files of a package, laid out in a directory. */
export class Tree {
  readonly root: string;

  constructor(root: string) {
    this.root = root;
  }

  write(path: string, content: string | Buffer, mode = 0o644): void {
    writeFileSync(this.#place(path), content);
    chmodSync(join(this.root, path), mode);
  }

  copy(source: string, path: string, mode?: number): void {
    this.write(path, readFileSync(source), mode);
  }

  link(path: string, target: string): void {
    symlinkSync(target, this.#place(path));
  }

  entries(): { path: string; stats: Stats }[] {
    return readdirSync(this.root, { recursive: true, encoding: 'utf8' })
      .sort()
      .map((path) => ({ path, stats: lstatSync(join(this.root, path)) }));
  }

  #place(path: string): string {
    mkdirSync(dirname(join(this.root, path)), { recursive: true });
    return join(this.root, path);
  }
}

/** A file of this folder, with each @NAME@ filled in. */
export function template(path: string, values: Record<string, string | number>): string {
  return readFileSync(join(import.meta.dirname, path), 'utf8').replace(/@([A-Z_]+)@/g, (_, name: string) => {
    if (!(name in values)) throw new Error(`${path} has no value for ${name}`);
    return String(values[name]);
  });
}
