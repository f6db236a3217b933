import type { Host } from '../core/host.ts';
import { launcherIn, PACKAGE_DIRECTORY, SETUP_DIRECTORY } from '../helper/locations.ts';
import { parseDropIn } from './drop-in-text.ts';
import { withoutRepeats, type Grantee } from './grantees.ts';
import { dropInPaths, OWNERS, type DropInPaths, type Owner } from './layout.ts';

/** A drop-in as it is on disk, under its present and its former name. */
export interface DropIn extends DropInPaths {
  owner: Owner;
  /** The paths among the two that hold something of ours. */
  present: string[];
  launcher: string;
  grantees: Grantee[];
  /** The lines that an admin added to each. */
  foreign: string[];
  formerForeign: string[];
}

export async function readDropIn(host: Host, sudoersDirectory: string, owner: Owner): Promise<DropIn> {
  const paths = dropInPaths(sudoersDirectory, owner);
  const files = await host.readFiles([paths.formerPath, paths.path]);
  const contents = files.map(({ path, value }) => ({ path, ...parseDropIn(value?.toString() ?? '') }));
  const [former, current] = contents;
  return {
    ...paths,
    owner,
    present: contents.filter(({ launcher }) => launcher !== undefined).map(({ path }) => path),
    launcher:
      current?.launcher ?? former?.launcher ?? launcherIn(owner === 'onpts' ? SETUP_DIRECTORY : PACKAGE_DIRECTORY),
    grantees: withoutRepeats(contents.flatMap(({ grantees }) => grantees)),
    foreign: current?.foreign ?? [],
    formerForeign: former?.foreign ?? [],
  };
}

/** Those that exist. */
export async function readDropIns(host: Host, sudoersDirectory: string): Promise<DropIn[]> {
  const dropIns = await Promise.all(OWNERS.map((owner) => readDropIn(host, sudoersDirectory, owner)));
  return dropIns.filter(({ present }) => present.length > 0);
}
