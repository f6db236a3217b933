import type { Backend, ProcessEntry, ProcessTable, QueueState, Terminal } from './backend.ts';
import { batched } from './batch.ts';
import { OnptsError } from './errors.ts';
import { ProcessTree } from './occupants.ts';
import type { ProcessDetails } from './process-details.ts';
import { isInteractiveShell, withBlockage, type Program } from './programs.ts';
import { stateOf, whatIsUnseen, withoutBystanders, type Observed, type TerminalState } from './terminal-state.ts';

/** What is going on at a terminal. */
export interface Activity extends Observed {
  state: TerminalState;
  /** What could not be seen, where the state is `unknown`. It completes "Cannot tell whether ...: ". */
  unseen?: string;
}

/** The state as JSON gives it, which has no value for `unknown`. Only a prompt that was seen is `idle` there. */
export function listedState({ state, attached }: Activity): Exclude<TerminalState, 'unknown'> {
  return state !== 'unknown' ? state : attached.length > 0 ? 'busy' : 'empty';
}

/** Who was in front at the last look. They mostly still are, so a repeated look asks about them beside its scan. */
const lastInFront = new WeakMap<Terminal, ProcessEntry[]>();

export async function survey(
  backend: Backend,
  terminals: Terminal[],
  scanned: ProcessTable | Promise<ProcessTable> = backend.processes.scan({ terminals }),
): Promise<Activity[]> {
  const scanning = Promise.resolve(scanned).then(({ entries, gaps }) => {
    if (entries.length === 0 && gaps[0])
      throw new OnptsError('SYSTEM_ERROR', `Cannot see the processes: ${gaps[0].problem}.`);
    return { tree: new ProcessTree(entries), gaps };
  });
  const detailsOf = detailer(backend);

  const lookAt = async (terminal: Terminal): Promise<Activity> => {
    const earlier = lastInFront.get(terminal) ?? [];
    const attaching = scanning.then(({ tree }) => tree.attachedTo(terminal.name));
    // To be the last to close a terminal can end its session, so one that nobody has had open stays closed.
    const peek = (): Promise<QueueState | null> => backend.injector.peek(terminal);
    const peeking = earlier.length > 0 ? peek() : attaching.then(({ length }) => (length > 0 ? peek() : null));
    const guessed = detailsOf(earlier);
    const inFront = async (): Promise<Program[] | null> => {
      const group = await foregroundGroup(terminal, await attaching, peeking);
      lastInFront.set(terminal, group ?? []);
      const details = await (group && !isSameGroup(group, earlier) ? detailsOf(group) : guessed);
      return group?.map((entry) => toProgram(entry, details)) ?? null;
    };

    const [{ gaps }, attached, queue, group] = await Promise.all([scanning, attaching, peeking, inFront(), guessed]);
    const observed = { terminal, attached, queue, foreground: group && withoutBystanders(group, queue) };
    const unseen = whatIsUnseen(observed, gaps);
    return { ...observed, state: unseen === undefined ? stateOf(observed) : 'unknown', unseen };
  };
  return (await Promise.all([Promise.all(terminals.map(lookAt)), scanning]))[0];
}

export async function programsOf({ processes }: Backend, entries: ProcessEntry[]): Promise<Program[]> {
  const details = await processes.details(entries.map(({ pid }) => pid));
  return entries.map((entry) => toProgram(entry, details));
}

/** Adds what each foreground process waits for. */
export async function examine(activity: Activity): Promise<Activity> {
  return { ...activity, foreground: activity.foreground && (await Promise.all(activity.foreground.map(withBlockage))) };
}

export function describeForeground({ foreground }: Activity): string {
  return foreground ? (foreground[0]?.command ?? 'no program') : 'an unknown program';
}

/** It waits for the look at the terminal only on systems whose process records do not say. */
async function foregroundGroup(
  terminal: Terminal,
  attached: ProcessEntry[],
  peeking: Promise<QueueState | null>,
): Promise<ProcessEntry[] | null> {
  const session = attached.filter((entry) => entry.terminal === terminal.name);
  const [first] = session;
  if (!first) return [];
  const onlyGroup = session.every((entry) => entry.group === first.group) ? first.group : null;
  const group = first.foregroundGroup ?? (await peeking)?.foregroundGroup ?? onlyGroup;
  if (group === null) return null;
  const rank = (entry: ProcessEntry): number => (entry.pid === group ? 0 : entry.pid);
  return session.filter((entry) => entry.group === group).sort((a, b) => rank(a) - rank(b));
}

/** Gives the details of a foreground group. Some systems run a program for that, so all terminals share one call. */
function detailer({ processes }: Backend): (group: ProcessEntry[]) => Promise<Map<number, ProcessDetails>> {
  const detailsOf = batched((groups: ProcessEntry[][]) => processes.details(groups.flat().map(({ pid }) => pid)));
  return async (group) => {
    const details = group.length > 0 ? await detailsOf(group) : new Map<number, ProcessDetails>();
    // The modes alone do not tell whether a shell is at its prompt.
    if (!group[0] || !isInteractiveShell(toProgram(group[0], details))) return details;
    const programs = await Promise.all(group.map((entry) => withBlockage(toProgram(entry, details))));
    return new Map(programs.map(({ pid, args, cwd, probe, blockage }) => [pid, { args, cwd, probe, blockage }]));
  };
}

function toProgram(entry: ProcessEntry, details: Map<number, ProcessDetails>): Program {
  return { ...entry, args: null, cwd: null, ...details.get(entry.pid) };
}

function isSameGroup(a: ProcessEntry[], b: ProcessEntry[]): boolean {
  return a.length === b.length && a.every(({ pid, command }, at) => pid === b[at]?.pid && command === b[at].command);
}
