import type { Backend, ProcessEntry, Terminal } from '../backend.ts';
import { OnptsError, usageError } from '../errors.ts';
import type { Access } from '../inspection.ts';
import { programsOf, survey, type Activity } from '../survey.ts';
import { baseName, printable, quoted } from '../text.ts';
import { ProgramName } from './program-name.ts';
import { reaches, receiversOf, standingFor, whyPassedOver } from './receivers.ts';
import { foregroundUnknownError, noMatchError, type Target, type TargetQuery } from './target.ts';

type Selector = Exclude<Target, { kind: 'names' | 'pane' }>;

export async function select(
  { backend, caller }: Access,
  { target, purpose, onNotice }: Omit<TargetQuery, 'target'> & { target: Selector },
  candidates: Terminal[],
): Promise<Terminal[]> {
  const callersTerminals = candidates.filter(({ ownerUid }) => ownerUid === caller.uid);
  switch (target.kind) {
    case 'all':
      return callersTerminals;
    case 'idle':
      return byForeground(await survey(backend, callersTerminals), ({ state }) => state === 'idle', onNotice);
    case 'cmd':
      return byProgram(backend, target, await survey(backend, candidates), onNotice);
    case 'cwd':
      return byDirectory(backend, candidates, target.value, onNotice);
    case 'file':
      return byOpenFile(backend, target, await survey(backend, candidates), onNotice);
    case 'pid': {
      const { entries } = await backend.processes.scan({ terminals: candidates, pids: [target.pid] });
      const entry = entries.find(({ pid }) => pid === target.pid);
      if (!entry) throw new OnptsError('NO_MATCH', `There is no process ${target.pid}.`);
      const found = candidates.filter(({ name }) => name === entry.terminal);
      if (entry.state === 'stopped' && purpose !== 'look')
        await explainMiss(target, await survey(backend, found), [entry]);
      return found;
    }
  }
}

async function byForeground(
  activities: Activity[],
  matches: (activity: Activity) => boolean | Promise<boolean>,
  onNotice: TargetQuery['onNotice'],
): Promise<Terminal[]> {
  const verdicts = await Promise.all(activities.map(async (activity) => matches(activity)));
  const found = activities.filter((_, index) => verdicts[index]);
  for (const { foreground, terminal } of activities) {
    if (foreground !== null) continue;
    const unknown = foregroundUnknownError(terminal.name);
    if (found.length === 0) throw unknown;
    onNotice?.(`${unknown.message} It was left out.`);
  }
  return found.map(({ terminal }) => terminal);
}

/** Throws if one of `wanted` is on these terminals, where it would not get the keys. */
async function explainMiss(target: Selector, activities: Activity[], wanted: ProcessEntry[]): Promise<void> {
  const entry = wanted.find(({ state }) => state === 'stopped') ?? wanted[0];
  const activity = activities.find(({ attached }) => attached.some(({ pid }) => pid === entry?.pid));
  if (entry && activity) throw noMatchError(target, await whyPassedOver(activity, entry));
}

async function byProgram(
  backend: Backend,
  target: Selector & { value: string },
  activities: Activity[],
  onNotice: TargetQuery['onNotice'],
): Promise<Terminal[]> {
  const name = new ProgramName(backend.host, target.value);
  const found = await byForeground(activities, (activity) => reaches(activity, name), onNotice);
  if (found.length === 0) await explainMiss(target, activities, await namesakes(backend, activities, name));
  return found;
}

/** The processes of that name on these terminals, in front or not. */
export async function namesakes(backend: Backend, activities: Activity[], name: ProgramName): Promise<ProcessEntry[]> {
  const programs = await programsOf(
    backend,
    activities.flatMap(({ attached }) => attached),
  );
  const fits = await Promise.all(programs.map((program) => name.fits(program)));
  return programs.filter((_, index) => fits[index]);
}

async function byDirectory(
  backend: Backend,
  candidates: Terminal[],
  directory: string,
  onNotice: TargetQuery['onNotice'],
): Promise<Terminal[]> {
  const real = await backend.host.realPath(directory);
  if (real.errno !== undefined) throw usageError(`Cannot find the directory ${quoted(directory)} (${real.errno}).`);
  const prefix = real.value.replace(/\/?$/, '/');

  const seen: (string | null)[] = [];
  const found = await byForeground(
    await survey(backend, candidates),
    ({ foreground }) => {
      const cwd = foreground?.[0]?.cwd;
      if (cwd !== undefined) seen.push(cwd);
      return typeof cwd === 'string' && `${cwd}/`.startsWith(prefix);
    },
    onNotice,
  );
  if (seen.length > 0 && seen.every((cwd) => cwd === null)) {
    throw new OnptsError(
      'UNSUPPORTED',
      `This system shows you no working directory of any terminal, so cwd:${printable(directory)} cannot work. Aim with cmd: or pid: instead.`,
    );
  }
  return found;
}

async function byOpenFile(
  { host, processes }: Backend,
  target: Selector & { value: string },
  activities: Activity[],
  onNotice: TargetQuery['onNotice'],
): Promise<Terminal[]> {
  const path = target.value;
  const [file, directory] = await Promise.all([
    host.realPath(path),
    // An editor has a swap file even for a file that it has not yet written.
    host.realPath(path.slice(0, path.lastIndexOf('/') + 1) || '.'),
  ]);
  const wanted = file.value ?? (directory.value && `${directory.value.replace(/\/$/, '')}/${baseName(path)}`);
  if (wanted === undefined) throw usageError(`Cannot find the directory of ${quoted(path)} (${directory.errno}).`);

  const entries = activities.flatMap(({ attached }) => attached);
  const open = await processes.openFiles(entries.map(({ pid }) => pid));
  const pids = new Set(
    open.filter((held) => held.path === wanted || isSwapFileOf(wanted, held.path)).map(({ pid }) => pid),
  );
  const holds = ({ pid }: ProcessEntry): boolean => pids.has(pid);
  const holding = activities.filter(({ attached }) => attached.some(holds));
  const found = await byForeground(
    holding,
    async (activity) => (await standingFor(await receiversOf(activity))).some(holds),
    onNotice,
  );
  if (found.length === 0) await explainMiss(target, holding, entries.filter(holds));
  return found;
}

/** vim writes `.name.swp` beside the file, or the whole path with % for / in a swap directory. The suffix counts down from swp. */
function isSwapFileOf(file: string, candidate: string): boolean {
  const stem = /^(.*)\.s[vw][a-z]$/s.exec(candidate)?.[1];
  if (stem === undefined) return false;
  const name = baseName(file);
  const beside = file.slice(0, -name.length) + (name.startsWith('.') ? name : `.${name}`);
  return stem === beside || baseName(stem) === file.replaceAll('/', '%');
}
