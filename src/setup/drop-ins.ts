// A drop-in is a file in sudoers.d. Ours hold the grants.
import { dirname, join } from 'node:path';
import type { Host } from '../core/host.ts';
import { launcherIn, PACKAGE_DIRECTORY, SETUP_DIRECTORY } from '../helper/locations.ts';
import { parseDropIn } from './drop-in-text.ts';
import { withoutRepeats, type Grantee } from './grantees.ts';

/** `onpts setup` and the packages each have files of their own, so that either can be removed alone. */
export const INSTALLERS = ['onpts', 'onpts-package'] as const;
export type Installer = (typeof INSTALLERS)[number];

/** sudo reads its drop-ins in the order of their names, and the last rule that matches wins. */
const SORTS_LAST = 'zzz-';
export const SETUP_DROP_IN = `${SORTS_LAST}onpts`;
export const PACKAGE_DROP_IN = `${SORTS_LAST}onpts-package`;

export interface DropInPaths {
  path: string;
  /** Where release 0.1.0 kept it. */
  formerPath: string;
  /** Holds the Defaults that only the original sudo reads. */
  defaultsDirectory: string;
  defaultsFile: string;
}

export function dropInPaths(sudoersDirectory: string, installer: Installer): DropInPaths {
  const defaultsDirectory = join(dirname(sudoersDirectory), `sudoers.${installer}`);
  return {
    path: join(sudoersDirectory, SORTS_LAST + installer),
    formerPath: join(sudoersDirectory, installer),
    defaultsDirectory,
    defaultsFile: join(defaultsDirectory, 'defaults'),
  };
}

/** A drop-in as it is on disk, under its present and its former name. */
export interface DropIn extends DropInPaths {
  installer: Installer;
  /** Which of those two files exist and hold something of ours. */
  present: string[];
  launcher: string;
  grantees: Grantee[];
  /** The lines that an admin added to each. */
  foreign: string[];
  formerForeign: string[];
}

export async function readDropIn(host: Host, sudoersDirectory: string, installer: Installer): Promise<DropIn> {
  const paths = dropInPaths(sudoersDirectory, installer);
  const files = await host.readFiles([paths.formerPath, paths.path]);
  const contents = files.map(({ path, value }) => ({ path, ...parseDropIn(value?.toString() ?? '') }));
  const [former, current] = contents;
  return {
    ...paths,
    installer,
    present: contents.filter(({ launcher }) => launcher !== undefined).map(({ path }) => path),
    launcher:
      current?.launcher ?? former?.launcher ?? launcherIn(installer === 'onpts' ? SETUP_DIRECTORY : PACKAGE_DIRECTORY),
    grantees: withoutRepeats(contents.flatMap(({ grantees }) => grantees)),
    foreign: current?.foreign ?? [],
    formerForeign: former?.foreign ?? [],
  };
}

/** Those that exist. */
export async function readDropIns(host: Host, sudoersDirectory: string): Promise<DropIn[]> {
  const dropIns = await Promise.all(INSTALLERS.map((installer) => readDropIn(host, sudoersDirectory, installer)));
  return dropIns.filter(({ present }) => present.length > 0);
}
