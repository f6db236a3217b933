import { setTimeout as sleep } from 'node:timers/promises';

export { sleep };

const LIMIT_MS = 30_000;

/** Polls until `look` gives something. `awaited` words the failure, and may be a function. */
export async function until(look, awaited = String(look)) {
  for (const began = performance.now(); performance.now() - began < LIMIT_MS; await sleep(5)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`Gave up waiting for ${typeof awaited === 'function' ? awaited() : awaited}`);
}
