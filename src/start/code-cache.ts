import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Script } from 'node:vm';

// Compiling a bundle takes longer than Node's own start, so V8's compiled form is kept beside it.

const PROCESSOR = Buffer.from(`${process.arch}\n`);

export function cacheOf(bundle: string): string {
  return bundle.replace(/\.cjs$/, '.cache');
}

export interface LoadedBundle {
  exports: object;
  /** A cache of the functions that have run so far. */
  warmCache: () => Buffer;
}

/** Runs a CommonJS bundle, from its cache if that fits. */
export function loadBundle(bundle: string, require: NodeJS.Require): LoadedBundle {
  const source = readFileSync(bundle);
  const script = compile(source, bundle, readCache(bundle, source));
  const module = { exports: {} };
  (script.runInThisContext() as (...context: unknown[]) => void)(module, require, bundle, dirname(bundle));
  return { exports: module.exports, warmCache: () => cacheFile(source, script) };
}

/** A cache of every function, for a bundle that is small or cannot be run now. */
export function createCache(bundle: string): Buffer {
  const v8 = process.getBuiltinModule('node:v8');
  const source = readFileSync(bundle);
  // Otherwise functions are compiled when first called, and the cache would hold almost none.
  v8.setFlagsFromString('--no-lazy');
  const script = compile(source, bundle);
  v8.setFlagsFromString('--lazy');
  return cacheFile(source, script);
}

/**
 * V8 ignores a cache from another of its versions. But it compares only the length of the source, and it crashes on a
 * cache from another kind of processor. So a cache file starts with both.
 */
function cacheFile(source: Buffer, script: Script): Buffer {
  return Buffer.concat([PROCESSOR, source, script.createCachedData()]);
}

function compile(source: Buffer, filename: string, cachedData?: Buffer): Script {
  const wrapped = `(function (module, require, __filename, __dirname) {${source.toString()}\n})`;
  return new Script(wrapped, { filename, cachedData });
}

function readCache(bundle: string, source: Buffer): Buffer | undefined {
  try {
    const cache = readFileSync(cacheOf(bundle));
    const end = PROCESSOR.length + source.length;
    const fits =
      PROCESSOR.compare(cache, 0, PROCESSOR.length) === 0 && source.compare(cache, PROCESSOR.length, end) === 0;
    return fits ? cache.subarray(end) : undefined;
  } catch {
    return undefined;
  }
}
