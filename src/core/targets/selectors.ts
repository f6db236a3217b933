import { userNames } from '../accounts.ts';
import type { Backend, ProcessEntry, Terminal } from '../backend.ts';
import { OnptsError, usageError } from '../errors.ts';
import type { Access } from '../inspection.ts';
import { programsOf, survey, type Activity } from '../survey.ts';
import { printable, quoted } from '../text.ts';
import { holdersOfFile } from './open-file.ts';
import { ProgramName } from './program-name.ts';
import { reaches, receiversOf, standingFor, whyPassedOver } from './receivers.ts';
import { foregroundUnknownError, noMatchError, type Target, type TargetQuery } from './target.ts';

type Selector = Exclude<Target, { kind: 'names' | 'pane' }>;

export async function select(
  access: Access,
  { target, purpose, onNotice }: Omit<TargetQuery, 'target'> & { target: Selector },
  candidates: Terminal[],
): Promise<Terminal[]> {
  const { backend } = access;
  switch (target.kind) {
    case 'all':
    case 'idle':
      return byOwner(access, target, candidates, onNotice);
    case 'cmd':
      return byProgram(backend, target, await survey(backend, candidates), onNotice);
    case 'cwd':
      return byDirectory(backend, candidates, target.value, onNotice);
    case 'file':
      return byOpenFile(backend, target, candidates, onNotice);
    case 'pid':
      return byProcess(backend, target, candidates, purpose);
  }
}

async function byOwner(
  { backend, caller }: Access,
  target: Selector,
  candidates: Terminal[],
  onNotice: TargetQuery['onNotice'],
): Promise<Terminal[]> {
  const own = candidates.filter(({ ownerUid }) => ownerUid === caller.uid);
  const found = target.kind === 'all' ? own : await idleAmong(backend, target, own, onNotice);
  const owners = [...new Set(candidates.map(({ ownerUid }) => ownerUid))].filter((uid) => uid !== 0);
  if (found.length > 0 || caller.uid !== 0 || owners.length === 0) return found;

  // After `sudo onpts`, the terminals that were meant are most likely those of whoever ran sudo.
  const sudoUid = backend.host.name === null ? Number(process.env.SUDO_UID) : NaN;
  const [uid = 0] = owners.includes(sudoUid) ? [sudoUid] : owners;
  const user = printable((await userNames(backend.host, [uid]))(uid));
  throw noMatchError(target, `For root it means root's own terminals. For ${user}'s, put --as ${user} before it.`);
}

async function idleAmong(
  backend: Backend,
  target: Selector,
  terminals: Terminal[],
  onNotice: TargetQuery['onNotice'],
): Promise<Terminal[]> {
  const activities = await survey(backend, terminals);
  const found = await byForeground(activities, ({ state }) => state === 'idle', onNotice);
  for (const { terminal, foreground, unseen } of activities) {
    if (unseen === undefined || !foreground) continue;
    const doubt = `Cannot tell whether ${terminal.name} is a shell at its prompt: ${unseen}.`;
    if (found.length === 0) throw noMatchError(target, doubt);
    onNotice?.(`${doubt} It was left out.`);
  }
  return found;
}

async function byProcess(
  backend: Backend,
  target: Selector & { pid: number },
  candidates: Terminal[],
  purpose: TargetQuery['purpose'],
): Promise<Terminal[]> {
  const { entries, gaps } = await backend.processes.scan({ terminals: candidates, pids: [target.pid] });
  const entry = entries.find(({ pid }) => pid === target.pid);
  if (!entry && gaps[0]) throw new OnptsError('SYSTEM_ERROR', `Cannot see process ${target.pid}: ${gaps[0].problem}.`);
  if (!entry) throw new OnptsError('NO_MATCH', `There is no process ${target.pid}.`);
  const found = candidates.filter(({ name }) => name === entry.terminal);
  if (entry.state === 'stopped' && purpose !== 'look') await explainMiss(target, await survey(backend, found), [entry]);
  if (found.length > 0) return found;

  const command = printable(entry.command);
  if (!entry.hasTerminal) throw noMatchError(target, `That ${command} has no terminal.`);
  const container = await (await programsOf(backend, [entry]))[0]?.probe?.container();
  if (!container) return [];
  const { terminalName, enter } = container;
  throw noMatchError(
    target,
    `That ${command} is on ${terminalName} of a container that has its own /dev/pts.\nWith onpts installed in there, root reaches it by: ${enter} onpts ${terminalName} TEXT`,
  );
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
  backend: Backend,
  target: Selector & { value: string },
  candidates: Terminal[],
  onNotice: TargetQuery['onNotice'],
): Promise<Terminal[]> {
  const table = await backend.processes.scan({ terminals: candidates });
  const activities = await survey(backend, candidates, table);
  const entries = activities.flatMap(({ attached }) => attached);
  const holders = await holdersOfFile(backend, target.value, entries, table.entries);
  const holds = ({ pid }: ProcessEntry): boolean => holders.some((holder) => holder.pid === pid);
  const holding = activities.filter(({ attached }) => attached.some(holds));
  const found = await byForeground(
    holding,
    async (activity) => (await standingFor(await receiversOf(activity))).some(holds),
    onNotice,
  );
  if (found.length === 0) await explainMiss(target, holding, holders);
  return found;
}
