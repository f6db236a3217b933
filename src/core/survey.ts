import type { Backend, ProcessEntry, ProcessTable, QueueState, Terminal, Unreadable } from './backend.ts';
import { batched } from './batch.ts';
import { OnptsError } from './errors.ts';
import { ProcessTree } from './occupants.ts';
import {
  awaitsInput,
  isBlockageKnown,
  isInteractiveShell,
  isPasswordPrompt,
  isShell,
  isShellAtPrompt,
  isShellEditing,
  withBlockage,
  type Program,
} from './programs.ts';
import { printable } from './text.ts';

/** `idle` is a shell that was seen at its prompt. `unknown` may be any of the others. */
export type TerminalState = 'idle' | 'busy' | 'password' | 'empty' | 'unknown';

/** What is going on at a terminal. */
export interface Activity {
  terminal: Terminal;
  attached: ProcessEntry[];
  /** The foreground process group, its leader first. Null if there is one but the system does not say which. */
  foreground: Program[] | null;
  /** Null if the terminal cannot be opened. */
  queue: QueueState | null;
  state: TerminalState;
  /** What could not be seen, where the state is `unknown`. It completes "Cannot tell whether ...: ". */
  unseen?: string;
}

type Observed = Omit<Activity, 'state' | 'unseen'>;

/** The state as JSON gives it, which has no value for `unknown`. Only a prompt that was seen is `idle` there. */
export function listedState({ state, attached }: Activity): Exclude<TerminalState, 'unknown'> {
  return state !== 'unknown' ? state : attached.length > 0 ? 'busy' : 'empty';
}

export async function survey(backend: Backend, terminals: Terminal[], scanned?: ProcessTable): Promise<Activity[]> {
  const { entries, gaps } = scanned ?? (await backend.processes.scan({ terminals }));
  if (entries.length === 0 && gaps[0])
    throw new OnptsError('SYSTEM_ERROR', `Cannot see the processes: ${gaps[0].problem}.`);
  const tree = new ProcessTree(entries);
  // Some systems run a program for each call, so all terminals share one.
  const detailsOf = batched((groups: ProcessEntry[][]) =>
    backend.processes.details(groups.flat().map(({ pid }) => pid)),
  );
  const describe = async (group: ProcessEntry[] | null): Promise<Program[] | null> => {
    if (!group?.length) return group && [];
    const details = await detailsOf(group);
    const programs = group.map((entry): Program => ({ ...entry, args: null, cwd: null, ...details.get(entry.pid) }));
    // The modes alone do not tell whether a shell is at its prompt.
    return programs[0] && isInteractiveShell(programs[0]) ? Promise.all(programs.map(withBlockage)) : programs;
  };

  return Promise.all(
    terminals.map(async (terminal) => {
      const attached = tree.attachedTo(terminal.name);
      // To be the last to close a terminal can end its session, so one that nobody has open stays closed.
      const peeking = attached.length > 0 ? backend.injector.peek(terminal) : Promise.resolve(null);
      const [queue, group] = await Promise.all([peeking, foregroundGroup(terminal, attached, peeking).then(describe)]);
      const observed = { terminal, attached, queue, foreground: group && withoutBystanders(group, queue) };
      const unseen = whatIsUnseen(observed, gaps);
      return { ...observed, state: unseen === undefined ? stateOf(observed) : 'unknown', unseen };
    }),
  );
}

export async function programsOf({ processes }: Backend, entries: ProcessEntry[]): Promise<Program[]> {
  const details = await processes.details(entries.map(({ pid }) => pid));
  return entries.map((entry) => ({ ...entry, args: null, cwd: null, ...details.get(entry.pid) }));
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

/** What a start-up file or a process substitution left running stays in the shell's own group, and gets no keys. */
function withoutBystanders(group: Program[], queue: QueueState | null): Program[] {
  const [shell, ...others] = group;
  if (!shell || !queue || !isShellAtPrompt([shell], queue.modes) || !isShellEditing(shell, queue.modes)) return group;
  const isAsking = isBlockageKnown(shell) && !shell.blockage?.inSideThread && awaitsInput(shell);
  return isAsking && !others.some(({ blockage }) => blockage?.on === 'terminal') ? [shell] : group;
}

function stateOf({ attached, foreground, queue }: Observed): TerminalState {
  if (attached.length === 0) return 'empty';
  if (queue && isPasswordPrompt(queue.modes)) return 'password';
  return isShellAtPrompt(foreground ?? [], queue?.modes ?? null) ? 'idle' : 'busy';
}

/** Keys are pressed and waits are ended on the strength of `idle` and `empty`, so each needs evidence. */
function whatIsUnseen(observed: Observed, gaps: Unreadable[]): string | undefined {
  const { terminal, attached, foreground, queue } = observed;
  // Other users' records are withheld under hidepid, and a shell of ours shows its own state all the same.
  const gap = gaps.find(({ withheld }) => !withheld || attached.length === 0);
  if (attached.length === 0) return gap?.problem;
  if (queue && isPasswordPrompt(queue.modes)) return undefined;
  if (!foreground) return 'this system does not say which program is in the foreground';
  const [shell] = foreground;
  if (!shell || !isShell(shell) || !isShellAtPrompt([shell], queue?.modes ?? null)) return undefined;

  const name = printable(shell.command);
  const isEditing = queue !== null && isShellEditing(shell, queue.modes);
  const hiddenWait = `this system does not show what ${name} waits for`;
  if (foreground.length > 1) return isEditing && !isBlockageKnown(shell) ? hiddenWait : undefined;
  if (gap) return gap.problem;
  if (!queue) return `${terminal.name} cannot be opened to read its modes`;
  if (!shell.args) return `the arguments of ${name} cannot be read, so it may be running a script`;
  if (isEditing || isBlockageKnown(shell)) return undefined;
  // Where no wait is ever shown, a shell without a child at least cannot be in `wait`.
  const hasChild = attached.some(({ parent, state }) => parent === shell.pid && state !== 'stopped');
  return shell.blockage || hasChild ? hiddenWait : undefined;
}
