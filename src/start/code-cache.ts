import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';

// Compiling a bundle takes half as long as Node's own start, so V8's compiled form is kept beside it. A cache file
// starts with a copy of its source, because V8 itself compares only the length. V8 ignores another version's cache.

export function cacheOf(bundle: string): string {
  return bundle.replace(/\.cjs$/, '.cache');
}

/** Runs a CommonJS bundle, from its cache if that fits. */
export function runBundle(bundle: string, directory: string, require: NodeJS.Require): void {
  const source = readFileSync(bundle);
  const run = compile(source, bundle, readCache(bundle, source)).runInThisContext() as (...context: unknown[]) => void;
  run(require, bundle, directory);
}

export function createCache(bundle: string): Buffer {
  const v8 = process.getBuiltinModule('node:v8');
  const source = readFileSync(bundle);
  // Otherwise functions are compiled when first called, and the cache would hold almost none.
  v8.setFlagsFromString('--no-lazy');
  const script = compile(source, bundle);
  v8.setFlagsFromString('--lazy');
  return Buffer.concat([source, script.createCachedData()]);
}

function compile(source: Buffer, filename: string, cachedData?: Buffer): Script {
  return new Script(`(function (require, __filename, __dirname) {${source.toString()}\n})`, { filename, cachedData });
}

function readCache(bundle: string, source: Buffer): Buffer | undefined {
  try {
    const cache = readFileSync(cacheOf(bundle));
    return source.equals(cache.subarray(0, source.length)) ? cache.subarray(source.length) : undefined;
  } catch {
    return undefined;
  }
}
