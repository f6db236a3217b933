import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { printable } from '../core/text.ts';
import { singleQuoted } from '../core/typing/quoting.ts';
import { COMMAND_SCRIPT, PACKAGE_DIRECTORY } from '../helper/locations.ts';

/** The command line that runs setup. sudo has a PATH of its own, which lacks a Node or an onpts in a home directory. */
export function setupCommand(hostName: string | null): string {
  const script = join(import.meta.dirname, COMMAND_SCRIPT);
  const isOnSystemPath = (name: string, file: string): boolean =>
    ['/usr/bin', '/usr/local/bin'].some((bin) => existsSync(join(bin, name)) && realpathSync(join(bin, name)) === file);
  const isPlain =
    import.meta.dirname === PACKAGE_DIRECTORY ||
    (isOnSystemPath('node', process.execPath) && isOnSystemPath('onpts', script));
  if (hostName !== null || isPlain) return 'sudo onpts setup';
  const word = (path: string): string => printable(/^[\w@./+-]+$/.test(path) ? path : singleQuoted(path));
  return `sudo ${word(process.execPath)} ${word(script)} setup`;
}
