import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { printable } from '../core/text.ts';
import { COMMAND_SCRIPT, PACKAGE_DIRECTORY } from '../helper/locations.ts';
import { SYSTEM_PATH } from '../hosts/child.ts';
import { ADDED_DIRECTORIES } from '../hosts/search-path.ts';

export function setupCommand(hostName: string | null): string {
  return `${rootCommand(hostName)} setup`;
}

/** For a user, who cannot read sudo's files. */
export function askRootDoctor(hostName: string | null): string {
  return `For the file, the line and the remedy, an admin runs: ${rootCommand(hostName)} doctor`;
}

/**
 * The words that run this onpts as root. sudo uses its own PATH, of which only /usr/bin is certain. On another
 * machine we do not know where onpts is, so the user's PATH is passed on.
 */
function rootCommand(hostName: string | null): string {
  if (hostName !== null) return 'sudo env "PATH=$PATH" onpts';
  const script = join(import.meta.dirname, COMMAND_SCRIPT);
  const hasOwnNode = import.meta.dirname === PACKAGE_DIRECTORY;
  const sudo = placesOf('sudo').length === 0 && placesOf('sudo-rs').length > 0 ? 'sudo-rs' : 'sudo';
  if (sudoFinds('onpts', script) && (hasOwnNode || sudoFinds('node', process.execPath))) return `${sudo} onpts`;
  return [sudo, ...(hasOwnNode ? [] : [shellWord(process.execPath)]), shellWord(script)].join(' ');
}

export function shellWord(text: string): string {
  return printable(/^[\w@./+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);
}

function sudoFinds(name: string, file: string): boolean {
  const places = placesOf(name);
  return places.includes(`/usr/bin/${name}`) && places.every((place) => realpathSync(place) === file);
}

function placesOf(program: string): string[] {
  return [...SYSTEM_PATH.split(':'), ...ADDED_DIRECTORIES]
    .map((directory) => join(directory, program))
    .filter((path) => existsSync(path));
}
