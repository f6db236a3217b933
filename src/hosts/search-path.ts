// Where onpts looks for programs. Root runs nothing from a directory that an ordinary user can write to, and on some
// systems that is true of /usr/local/bin: anybody can write to it on HP-UX 11i v1, and the group staff on older Debian.
// agent/start-perl.ts applies the same rule on another machine.
import { realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { SYSTEM_PATH } from './child.ts';
import { attempt } from './native/files.ts';

/** Where admins add programs, then HP-UX's Perl, and pkgsrc on SmartOS in a zone and in the global zone. */
export const ADDED_DIRECTORIES = ['/usr/local/bin', '/opt/perl/bin', '/opt/local/bin', '/opt/tools/bin'];

/** Root and bin, which owns HP-UX's directories. Perl is chosen before the system is known, and none gives 2 to a person. */
export const SYSTEM_UIDS = [0, 2];

/** The system's own directories, and then those of the added ones that this process may use. */
export function searchPath(more: string[] = []): string {
  const added = [...ADDED_DIRECTORIES, ...more];
  if (process.geteuid?.() !== 0) return [SYSTEM_PATH, ...added].join(':');
  const resolved = added.flatMap((directory) => attempt(() => realpathSync.native(directory)).value ?? []);
  return [SYSTEM_PATH, ...resolved.filter(isSystemsAlone)].join(':');
}

/** Whoever can write to a directory above it can replace it. */
function isSystemsAlone(directory: string): boolean {
  if (directory === '/') return true;
  const stats = attempt(() => statSync(directory)).value;
  return (
    stats !== undefined &&
    SYSTEM_UIDS.includes(stats.uid) &&
    (stats.mode & 0o022) === 0 &&
    isSystemsAlone(dirname(directory))
  );
}
