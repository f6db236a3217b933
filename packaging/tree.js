import { execFileSync } from 'node:child_process';
import { chmodSync, lstatSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Runs a tool, and gives what it printed. */
export function tool(command, args, options) {
  try {
    return execFileSync(command, args, { encoding: 'utf8', stdio: 'pipe', ...options });
  } catch (error) {
    throw new Error(error.code === 'ENOENT' ? `Packaging needs ${command}, which is not installed.` : error.message, {
      cause: error,
    });
  }
}

/** The files of a package, laid out in a directory. */
export class Tree {
  constructor(root) {
    this.root = root;
  }

  write(path, content, mode = 0o644) {
    writeFileSync(this.#place(path), content);
    chmodSync(join(this.root, path), mode);
  }

  copy(source, path, mode) {
    this.write(path, readFileSync(source), mode);
  }

  link(path, target) {
    symlinkSync(target, this.#place(path));
  }

  entries() {
    return readdirSync(this.root, { recursive: true })
      .sort()
      .map((path) => ({ path, stats: lstatSync(join(this.root, path)) }));
  }

  #place(path) {
    mkdirSync(dirname(join(this.root, path)), { recursive: true });
    return join(this.root, path);
  }
}

/** A file of this folder, with each @NAME@ filled in. */
export function template(path, values) {
  return readFileSync(join(import.meta.dirname, path), 'utf8').replace(/@([A-Z_]+)@/g, (_, name) => {
    if (!(name in values)) throw new Error(`${path} has no value for ${name}`);
    return values[name];
  });
}
