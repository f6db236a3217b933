import type { Backend, ProcessEntry, ProcessTable, QueueState, Terminal } from './backend.ts';
import { OnptsError } from './errors.ts';
import { ProcessTree } from './occupants.ts';
import { isPasswordPrompt, isShellAtPrompt, type Program } from './programs.ts';

export type TerminalState = 'idle' | 'busy' | 'password' | 'empty';

/** What is going on at a terminal. */
export interface Activity {
  terminal: Terminal;
  attached: ProcessEntry[];
  /** The foreground process group, its leader first. Null if there is one but the system does not say which. */
  foreground: Program[] | null;
  /** Null if the terminal cannot be opened. */
  queue: QueueState | null;
  state: TerminalState;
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
  const details = await backend.processes.details(sights.flatMap(({ group }) => group ?? []).map(({ pid }) => pid));

  return sights.map(({ terminal, attached, queue, group }) => {
    const foreground = group?.map((entry) => ({ ...entry, args: null, cwd: null, ...details.get(entry.pid) })) ?? null;
    return { terminal, attached, foreground, queue, state: stateOf(attached, foreground ?? [], queue) };
  });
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
  return foreground?.[0]?.command ?? 'no program';
}
