import { lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { LocalPlatform } from '../backends/platforms.ts';
import { OnptsError } from '../core/errors.ts';
import { printable } from '../core/text.ts';
import { builtHelper, bundleOf, HELPER_SCRIPT, launcherIn, SETUP_DIRECTORY } from '../helper/locations.ts';
import { BUNDLED_ADDON, loadLibc } from '../hosts/native/libc.ts';
import { cacheOf, createCache } from '../start/code-cache.ts';
import { launcherText } from './launcher.ts';
import { firstUnsafePart } from './root-files.ts';
import { shellWord } from './setup-command.ts';

export interface PlannedFile {
  path: string;
  mode: number;
  source: { copyOf: string } | { compiledFrom: string } | { text: string };
}

/** The helper and all that it runs. The launcher comes last, so that it never names a file that is not there yet. */
export function helperFiles(platform: LocalPlatform): PlannedFile[] {
  const copy = (copyOf: string, name: string, mode = 0o644): PlannedFile => ({
    path: join(SETUP_DIRECTORY, name),
    mode,
    source: { copyOf },
  });
  assertLibrariesAreSafe();
  const isNodeSafe = /^[\w./@+-]+$/.test(process.execPath) && firstUnsafePart(process.execPath) === undefined;
  const node = isNodeSafe ? undefined : copy(process.execPath, 'node', 0o755);
  const addon = platform.native ? loadLibc()?.addon : undefined;
  const bundle = bundleOf(HELPER_SCRIPT);
  const built = join(import.meta.dirname, builtHelper(addon === undefined ? platform.agentHelper : 'linux'));
  const text = launcherText(platform, SETUP_DIRECTORY, node?.path ?? process.execPath);
  return [
    ...(node ? [node] : []),
    ...(addon === undefined ? [] : [copy(addon, BUNDLED_ADDON)]),
    copy(built, bundle),
    copy(join(import.meta.dirname, HELPER_SCRIPT), HELPER_SCRIPT),
    {
      path: join(SETUP_DIRECTORY, cacheOf(bundle)),
      mode: 0o644,
      source: { compiledFrom: built },
    },
    { path: launcherIn(SETUP_DIRECTORY), mode: 0o755, source: { text } },
  ];
}

export function contentOf({ source }: PlannedFile): string | Buffer {
  if ('text' in source) return source.text;
  return 'copyOf' in source ? readFileSync(source.copyOf) : createCache(source.compiledFrom);
}

/** A copy of Node would still load its shared libraries from where they are. */
function assertLibrariesAreSafe(): void {
  const { sharedObjects } = process.report.getReport() as { sharedObjects: string[] };
  const isLibrary = (path: string): boolean =>
    path.startsWith('/') && !path.endsWith('.node') && path !== process.execPath;
  const libraries = sharedObjects.filter(isLibrary);
  const first = libraries.find((path) => firstUnsafePart(path) !== undefined);
  if (first === undefined) return;
  // Node itself counts too, since a copy of it would no longer find these libraries.
  const unsafeParts = [...new Set([process.execPath, ...libraries].flatMap((path) => firstUnsafePart(path) ?? []))];
  // conda-forge installs root's files with a mode that lets their group write.
  const isModeAtFault = unsafeParts.map((path) => lstatSync(path)).every((stats) => stats.uid === 0 && stats.isFile());
  const danger = `This Node loads ${printable(first)}, which ${isModeAtFault ? 'users other than root can change' : 'an ordinary user can replace'}`;
  const remedy = isModeAtFault
    ? `To mend that, run: sudo chmod go-w ${unsafeParts.map(shellWord).join(' ')}`
    : "Run setup with the system's Node, or with an official build.";
  throw new OnptsError('UNSUPPORTED', `${danger}, so it must not run as root for others.\n${remedy}`);
}
