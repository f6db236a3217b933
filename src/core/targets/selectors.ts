import type { Backend, Terminal } from '../backend.ts';
import { OnptsError, usageError } from '../errors.ts';
import type { Standpoint } from '../inspection.ts';
import { ProcessTree } from '../occupants.ts';
import { runsProgram } from '../programs.ts';
import { survey, type Activity } from '../survey.ts';
import { baseName, printable, quoted } from '../text.ts';
import type { Target } from './target.ts';

export async function select(
  { backend, caller }: Standpoint,
  target: Exclude<Target, { kind: 'names' }>,
  candidates: Terminal[],
): Promise<Terminal[]> {
  const callersTerminals = candidates.filter(({ ownerUid }) => ownerUid === caller.uid);
  switch (target.kind) {
    case 'all':
      return callersTerminals;
    case 'idle':
      return byForeground(backend, callersTerminals, ({ state }) => state === 'idle');
    case 'cmd':
      return byForeground(backend, candidates, ({ foreground }) => runsProgram(foreground ?? [], target.value));
    case 'cwd':
      return byDirectory(backend, candidates, target.value);
    case 'file':
      return byOpenFile(backend, candidates, target.value);
    case 'pid': {
      const { entries } = await backend.processes.scan({ terminals: candidates, pids: [target.pid] });
      const entry = entries.find(({ pid }) => pid === target.pid);
      if (!entry) throw new OnptsError('NO_MATCH', `There is no process ${target.pid}.`);
      return candidates.filter(({ name }) => name === entry.terminal);
    }
  }
}

export function foregroundUnknownError(terminalName: string): OnptsError {
  return new OnptsError(
    'UNSUPPORTED',
    `This system does not say which program is in the foreground on ${terminalName}.`,
  );
}

async function byForeground(
  backend: Backend,
  candidates: Terminal[],
  matches: (activity: Activity) => boolean,
): Promise<Terminal[]> {
  const activities = await survey(backend, candidates);
  const found = activities.filter(matches);
  const unknown = activities.find(({ foreground }) => foreground === null);
  if (found.length === 0 && unknown) throw foregroundUnknownError(unknown.terminal.name);
  return found.map(({ terminal }) => terminal);
}

async function byDirectory(backend: Backend, candidates: Terminal[], directory: string): Promise<Terminal[]> {
  const real = await backend.host.realPath(directory);
  if (real.errno !== undefined) throw usageError(`Cannot find the directory ${quoted(directory)} (${real.errno}).`);
  const prefix = real.value.replace(/\/?$/, '/');

  const seen: (string | null)[] = [];
  const found = await byForeground(backend, candidates, ({ foreground }) => {
    const cwd = foreground?.[0]?.cwd;
    if (cwd !== undefined) seen.push(cwd);
    return typeof cwd === 'string' && `${cwd}/`.startsWith(prefix);
  });
  if (seen.length > 0 && seen.every((cwd) => cwd === null)) {
    throw new OnptsError(
      'UNSUPPORTED',
      `This system shows you no working directory of any terminal, so cwd:${printable(directory)} cannot work. Aim with cmd: or pid: instead.`,
    );
  }
  return found;
}

async function byOpenFile(backend: Backend, candidates: Terminal[], path: string): Promise<Terminal[]> {
  const [table, file, directory] = await Promise.all([
    backend.processes.scan({ terminals: candidates }),
    backend.host.realPath(path),
    // An editor has a swap file even for a file that it has not yet written.
    backend.host.realPath(path.slice(0, path.lastIndexOf('/') + 1) || '.'),
  ]);
  const wanted = file.value ?? (directory.value && `${directory.value.replace(/\/$/, '')}/${baseName(path)}`);
  if (wanted === undefined) throw usageError(`Cannot find the directory of ${quoted(path)} (${directory.errno}).`);

  const tree = new ProcessTree(table.entries);
  const open = await backend.processes.openFiles(
    candidates.flatMap(({ name }) => tree.attachedTo(name)).map(({ pid }) => pid),
  );
  const pids = new Set(
    open.filter((held) => held.path === wanted || isSwapFileOf(wanted, held.path)).map(({ pid }) => pid),
  );
  return candidates.filter(({ name }) => tree.attachedTo(name).some(({ pid }) => pids.has(pid)));
}

/** vim writes `.name.swp` beside the file, or the whole path with % for / in a swap directory. The suffix counts down from swp. */
function isSwapFileOf(file: string, candidate: string): boolean {
  const stem = /^(.*)\.s[vw][a-z]$/s.exec(candidate)?.[1];
  if (stem === undefined) return false;
  const name = baseName(file);
  const beside = file.slice(0, -name.length) + (name.startsWith('.') ? name : `.${name}`);
  return stem === beside || baseName(stem) === file.replaceAll('/', '%');
}
