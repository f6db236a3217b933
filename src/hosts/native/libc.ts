import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type * as Koffi from 'koffi';
import { once } from '../../core/batch.ts';
import { bind, loadAddon, type Libc } from './bindings.ts';
import { attempt } from './files.ts';

// Finds koffi for the command and the library. The helper does not search: it loads the addon beside it.

/** The helper and the packages have koffi's addon beside them. */
export const BUNDLED_ADDON = 'koffi.node';

/** Null where koffi is not installed or does not load. */
export const loadLibc = /* @__PURE__ */ once(
  (): Libc | null => attempt(fromUsualPlace).value ?? attempt(fromPackage).value ?? null,
);

/** koffi's own loader takes a third as long as Node's whole start, so the usual places of its addon come first. */
function fromUsualPlace(): Libc | undefined {
  const places = [join(import.meta.dirname, BUNDLED_ADDON)];
  for (let directory = dirname(import.meta.dirname); directory !== '/'; directory = dirname(directory)) {
    places.push(`${directory}/node_modules/@koromix/koffi-linux-${process.arch}/linux_${process.arch}/koffi.node`);
  }
  const addon = places.find((place) => existsSync(place));
  return addon === undefined ? undefined : loadAddon(addon);
}

function fromPackage(): Libc {
  const require = createRequire(import.meta.filename);
  const koffi = require('koffi') as typeof Koffi;
  return bind(
    koffi,
    Object.keys(require.cache).find((path) => path.endsWith('/koffi.node')),
  );
}
