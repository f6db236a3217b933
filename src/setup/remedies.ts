import { basename, dirname, join } from 'node:path';
import { COMMAND_SCRIPT, PACKAGE_DIRECTORY } from '../helper/locations.ts';
import type { DropIn } from './drop-ins.ts';
import { setupCommand, shellWord } from './setup-command.ts';
import type { SudoConfig } from './sudo-config.ts';
import type { BlockingLine } from './sudo/blocking-lines.ts';
import { includeOf } from './sudo/sudoers-files.ts';

/** What an admin can do about a line of sudoers that blocks the grants of `launcher`. */
export function remedyFor({ entry, flag }: BlockingLine, { directory, sudoers }: SudoConfig, launcher: string): string {
  const { file = sudoers.mainFile } = entry.place ?? {};
  const edit = (path: string): string => `sudo visudo${path === '/etc/sudoers' ? '' : ` -f ${shellWord(path)}`}`;
  // sudo changes its root before it looks at the command, so only an account can be exempt.
  if (flag === 'runchroot')
    return `Exempt the account with the line "Defaults:NAME !runchroot": ${edit(sudoers.mainFile)}`;
  if (entry.kind === 'defaults')
    return `End the rules with the line "Defaults!${launcher} !${flag}": ${edit(sudoers.mainFile)}`;
  if (dirname(file) === directory)
    return `Have sudo read that file earlier: sudo mv -n ${shellWord(file)} ${shellWord(join(directory, `zz-${basename(file)}`))}`;

  const include = includeOf(sudoers, directory)?.place;
  const moved = file === include?.file ? 'that line' : 'the line that includes that file';
  return `Move ${moved} above line ${include?.line}, which reads ${directory}: ${edit(include?.file ?? file)}`;
}

/** How an admin gets the files of a drop-in written again. */
export function rewriteRemedy({ installer, present, path }: DropIn, hostName: string | null): string {
  if (installer === 'onpts') return `To mend it, run: ${setupCommand(hostName)}`;
  if (!present.includes(path)) return 'Upgrade the onpts package.';
  return `To mend it, run: sudo ${PACKAGE_DIRECTORY}/${COMMAND_SCRIPT} setup`;
}
