import type { Backend, ProcessEntry } from '../backend.ts';
import { usageError } from '../errors.ts';
import { isShell } from '../programs.ts';
import { baseName, quoted } from '../text.ts';

/** Those of `entries` that have the file open, or a swap file for it. `everyone` is the whole process table. */
export async function holdersOfFile(
  { host, processes }: Backend,
  path: string,
  entries: ProcessEntry[],
  everyone: ProcessEntry[],
): Promise<ProcessEntry[]> {
  const owners = withServers(entries, everyone);
  const [file, directory, open] = await Promise.all([
    host.realPath(path),
    // An editor has a swap file even for a file that it has not yet written.
    host.realPath(path.slice(0, path.lastIndexOf('/') + 1) || '.'),
    processes.openFiles([...owners.keys()]),
  ]);
  const holding = (isWanted: (held: string) => boolean): ProcessEntry[] => [
    ...new Set(open.flatMap((held) => (isWanted(held.path) ? (owners.get(held.pid) ?? []) : []))),
  ];

  const wanted = file.value ?? (directory.value && `${directory.value.replace(/\/$/, '')}/${baseName(path)}`);
  const exact = wanted === undefined ? [] : holding((held) => held === wanted || isSwapFileOf(wanted, held));
  // A bare name that is no file here may be that of a file anywhere.
  if (exact.length === 0 && file.errno === 'ENOENT' && !path.includes('/'))
    return holding((held) => baseName(held) === path || isSwapFileNamed(path, held));
  if (wanted === undefined) throw usageError(`Cannot find the directory of ${quoted(path)} (${directory.errno}).`);
  return exact;
}

/**
 * By pid, the entry that each process holds its files for. A program may leave its files to a second copy of itself
 * that has no terminal, as neovim does.
 */
function withServers(entries: ProcessEntry[], everyone: ProcessEntry[]): Map<number, ProcessEntry> {
  const owners = new Map(entries.map((entry) => [entry.pid, entry]));
  for (const child of everyone) {
    const parent = owners.get(child.parent);
    if (parent?.pid === child.parent && parent.command === child.command && !child.hasTerminal && !isShell(child))
      owners.set(child.pid, parent);
  }
  return owners;
}

/** vim writes `.name.swp` beside the file, or the whole path with % for / in a swap directory. */
function isSwapFileOf(file: string, candidate: string): boolean {
  const stem = stemOfSwapFile(candidate);
  const name = baseName(file);
  return stem === file.slice(0, -name.length) + dotted(name) || baseName(stem) === file.replaceAll('/', '%');
}

function isSwapFileNamed(name: string, candidate: string): boolean {
  const stem = baseName(stemOfSwapFile(candidate));
  return stem === dotted(name) || (stem.startsWith('%') && stem.endsWith(`%${name}`));
}

/** The suffix counts down from swp. Empty for any other file. */
function stemOfSwapFile(path: string): string {
  return /^(.*)\.s[vw][a-z]$/s.exec(path)?.[1] ?? '';
}

function dotted(name: string): string {
  return name.startsWith('.') ? name : `.${name}`;
}
