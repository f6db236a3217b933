import { existsSync, lstatSync, rmSync } from 'node:fs';
import { localPlatform } from '../backends/platforms.ts';
import { launcherIn, SETUP_DIRECTORY } from '../helper/locations.ts';
import { dropInPaths } from './drop-ins.ts';
import { leftoversOf, pathsIn, firstUnsafePart, isPresent } from './root-files.ts';
import { assertRoot, reportOf, type SetupOptions, type SetupReport } from './shared.ts';

/** Removes what the setup of any release installed. It needs no sudo, which may be gone by now. */
export function remove({ dryRun }: SetupOptions): SetupReport {
  assertRoot(['--remove']);
  const rules = localPlatform().sudoersDirectories.flatMap((directory) => {
    const { path, formerPath, defaultsDirectory } = dropInPaths(directory, 'onpts');
    return [path, formerPath, ...[path, formerPath].flatMap(leftoversOf), defaultsDirectory];
  });
  // The rule goes first: it must never name a path that is free to be taken.
  const removed = [...rules.filter(isPresent), ...setupHelperPaths()];
  if (!dryRun) for (const path of removed) rmSync(path, { recursive: true, force: true });
  return reportOf({ written: [], removed });
}

/** Where an admin made the directory a link, the helper lies behind it. A link that a user could aim is not followed. */
export function setupHelperPaths(): string[] {
  if (!isPresent(SETUP_DIRECTORY)) return [];
  const leadsToHelper =
    lstatSync(SETUP_DIRECTORY).isSymbolicLink() &&
    firstUnsafePart(SETUP_DIRECTORY) === undefined &&
    existsSync(launcherIn(SETUP_DIRECTORY));
  return [...(leadsToHelper ? pathsIn(SETUP_DIRECTORY) : []), SETUP_DIRECTORY];
}
