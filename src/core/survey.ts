import type { Backend, ProcessEntry, ProcessTable, QueueState, Terminal } from './backend.ts';
import { OnptsError } from './errors.ts';
import { ProcessTree } from './occupants.ts';
import {
  awaitsInput,
  isInteractiveShell,
  isLineEditing,
  isPasswordPrompt,
  isShellAtPrompt,
  withBlockage,
  type Program,
} from './programs.ts';

export type TerminalState = 'idle' | 'busy' | 'password' | 'empty';

/** What is going on at a terminal. */
export interface Activity {
  terminal: Terminal;
  attached: ProcessEntry[];
  /** The foreground process group, its leader first. Null if there is one but the system does not say which. */
  foreground: Program[] | null;
  /** Null if the terminal cannot be opened. */
  queue: (QueueState & { outputStopped?: boolean }) | null;
  state: TerminalState;
  /** What could not be seen, where the state is `unknown`. It completes "Cannot tell whether ...: ". */
  unseen?: string;
}

/** The state as JSON gives it, which has no value for `unknown`. Only a prompt that was seen is `idle` there. */
export function listedState({ state, attached, unseen }: Activity): 'idle' | 'busy' | 'password' | 'empty' {
  return unseen === undefined ? state : attached.length > 0 ? 'busy' : 'empty';
}

export async function survey(backend: Backend, terminals: Terminal[], scanned?: ProcessTable): Promise<Activity[]> {
  const { entries, gaps } = scanned ?? (await backend.processes.scan({ terminals }));
  if (entries.length === 0 && gaps[0])
    throw new OnptsError('SYSTEM_ERROR', `Cannot see the processes: ${gaps[0].problem}.`);
  const tree = new ProcessTree(entries);
  const sights = await Promise.all(
    terminals.map(async (terminal) => {
      const attached = tree.attachedTo(terminal.name);
      // To be the last to close a terminal can end its session, so one that nobody has open stays closed.
      const queue = attached.length > 0 ? await backend.injector.peek(terminal) : null;
      return { terminal, attached, queue, group: foregroundGroup(terminal, attached, queue) };
    }),
  );
  const programs = await programsOf(
    backend,
    sights.flatMap(({ group }) => group ?? []),
  );
  const programOf = new Map(programs.map((program) => [program.pid, program]));

  return Promise.all(
    sights.map(async ({ terminal, attached, queue, group }) => {
      const members = group?.flatMap(({ pid }) => programOf.get(pid) ?? []);
      const foreground = members ? await withPromptResolved(members, queue) : null;
      return { terminal, attached, foreground, queue, state: stateOf(attached, foreground ?? [], queue) };
    }),
  );
}

/** Looks closer where the group and the modes alone do not tell whether a shell is at its prompt. */
async function withPromptResolved(group: Program[], queue: QueueState | null): Promise<Program[]> {
  const [front] = group;
  if (!front || !queue || !isInteractiveShell(front)) return group;
  // A shell with no line editor has the same modes at its prompt as in a builtin.
  if (!isLineEditing(queue.modes)) return group.length === 1 ? [await withBlockage(front)] : group;
  if (group.length === 1) return group;

  // What a start-up file or a process substitution left running stays in the shell's own group.
  const [shell = front, ...others] = await Promise.all(group.map(withBlockage));
  const isAsking = shell.blockage && !shell.blockage.inSideThread && awaitsInput(shell);
  return isAsking && !others.some(({ blockage }) => blockage?.on === 'terminal') ? [shell] : group;
}

export async function programsOf({ processes }: Backend, entries: ProcessEntry[]): Promise<Program[]> {
  const details = await processes.details(entries.map(({ pid }) => pid));
  return entries.map((entry) => ({ ...entry, args: null, cwd: null, ...details.get(entry.pid) }));
}

/** Adds what each foreground process waits for. */
export async function examine(activity: Activity): Promise<Activity> {
  return { ...activity, foreground: activity.foreground && (await Promise.all(activity.foreground.map(withBlockage))) };
}

function foregroundGroup(
  terminal: Terminal,
  attached: ProcessEntry[],
  queue: QueueState | null,
): ProcessEntry[] | null {
  const session = attached.filter((entry) => entry.terminal === terminal.name);
  const [first] = session;
  if (!first) return [];
  const onlyGroup = session.every((entry) => entry.group === first.group) ? first.group : null;
  const group = first.foregroundGroup ?? queue?.foregroundGroup ?? onlyGroup;
  if (group === null) return null;
  const rank = (entry: ProcessEntry): number => (entry.pid === group ? 0 : entry.pid);
  return session.filter((entry) => entry.group === group).sort((a, b) => rank(a) - rank(b));
}

function stateOf(attached: ProcessEntry[], foreground: Program[], queue: QueueState | null): TerminalState {
  if (attached.length === 0) return 'empty';
  if (queue && isPasswordPrompt(queue.modes)) return 'password';
  return isShellAtPrompt(foreground, queue?.modes ?? null) ? 'idle' : 'busy';
}

export function describeForeground({ foreground }: Activity): string {
  return foreground ? (foreground[0]?.command ?? 'no program') : 'an unknown program';
}
