import { dirname, join } from 'node:path';

/** `onpts setup` and the packages each have files of their own, so that either can be removed alone. */
export const OWNERS = ['onpts', 'onpts-package'] as const;
export type Owner = (typeof OWNERS)[number];

/** sudo reads its drop-ins in the order of their names, and the last rule that matches wins. */
const SORTS_LAST = 'zzz-';
export const SETUP_DROP_IN = `${SORTS_LAST}onpts`;
export const PACKAGE_DROP_IN = `${SORTS_LAST}onpts-package`;

export interface DropInPaths {
  path: string;
  /** Where release 0.1.0 kept it. */
  formerPath: string;
  /** Holds the Defaults that only the original sudo reads. */
  classicDirectory: string;
  classicFile: string;
}

export function dropInPaths(sudoersDirectory: string, owner: Owner): DropInPaths {
  const classicDirectory = join(dirname(sudoersDirectory), `sudoers.${owner}`);
  return {
    path: join(sudoersDirectory, SORTS_LAST + owner),
    formerPath: join(sudoersDirectory, owner),
    classicDirectory,
    classicFile: join(classicDirectory, 'defaults'),
  };
}
