import { dirname, join, resolve } from 'node:path';
import type { Host } from '../../core/host.ts';
import type { Sudo } from './programs.ts';
import { parseSudoers, type Directive } from './syntax.ts';

/** sudo's rules in the order in which it reads them. Only root can read these files. */
export interface Sudoers {
  mainFile: string;
  /** Undefined if the main file cannot be read. */
  entries: Directive[] | undefined;
  hostName: string;
}

export async function readSudoers(host: Host, sudoersDirectory: string, sudo: Sudo): Promise<Sudoers> {
  const usual = sudoersDirectory.replace(/\.d$/, '');
  // sudo-rs prefers a file of its own.
  const files = await host.readFiles(sudo.isOriginal ? [usual] : [`${usual}-rs`, usual]);
  const mainFile = files.find(({ value }) => value)?.path;
  const hostName = (await host.run(['uname', '-n'])).stdout.toString().trim();

  async function read(file: string, including: string[]): Promise<Directive[]> {
    if (including.includes(file)) return [];
    const entries: Directive[] = [];
    for (const entry of parseSudoers((await host.readFiles([file]))[0]?.value?.toString() ?? '', file)) {
      if (entry.kind !== 'include') {
        entries.push(entry);
        continue;
      }
      const path = resolve(dirname(file), entry.path.replaceAll('%h', hostName.replace(/\..*/, '')));
      entries.push({ ...entry, path });
      for (const included of entry.isDirectory ? await filesReadIn(host, path) : [path])
        entries.push(...(await read(included, [...including, file])));
    }
    return entries;
  }
  return {
    mainFile: mainFile ?? usual,
    entries: mainFile === undefined ? undefined : await read(mainFile, []),
    hostName,
  };
}

/** The line that reads the directory. Of several the last one counts, as with any rule. */
export function includeOf({ entries }: Sudoers, directory: string): Directive | undefined {
  return entries?.findLast((entry) => entry.kind === 'include' && entry.path === directory);
}

async function filesReadIn(host: Host, directory: string): Promise<string[]> {
  const names = (await host.listDirectory(directory)).value ?? [];
  return names
    .filter((name) => !/\.|~$/.test(name))
    .sort()
    .map((name) => join(directory, name));
}

export function unreadDirectoryProblem(sudoers: Sudoers, directory: string): string | undefined {
  if (!sudoers.entries || includeOf(sudoers, directory)) return undefined;
  const { mainFile } = sudoers;
  return `${mainFile} does not read ${directory}, so a rule there does nothing.\nEnd it with the line "@includedir ${directory}": sudo visudo -f ${mainFile}`;
}
