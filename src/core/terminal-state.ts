import type { ProcessEntry, QueueState, Terminal, Unreadable } from './backend.ts';
import {
  awaitsInput,
  isBlockageKnown,
  isPasswordPrompt,
  isShellAtPrompt,
  isShellEditing,
  type Program,
} from './programs.ts';
import { printable } from './text.ts';

/** `idle` is a shell that was seen at its prompt. `unknown` may be any of the others. */
export type TerminalState = 'idle' | 'busy' | 'password' | 'empty' | 'unknown';

/** What one look at a terminal found. */
export interface Observed {
  terminal: Terminal;
  attached: ProcessEntry[];
  /** The foreground process group, its leader first. Null if there is one but the system does not say which. */
  foreground: Program[] | null;
  /** Null if the terminal cannot be opened. */
  queue: QueueState | null;
}

/** What a start-up file or a process substitution left running stays in the shell's own group, and gets no keys. */
export function withoutBystanders(group: Program[], queue: QueueState | null): Program[] {
  const [shell, ...others] = group;
  if (!shell || !queue || !isShellAtPrompt([shell], queue.modes) || !isShellEditing(shell, queue.modes)) return group;
  const isAsking = isBlockageKnown(shell) && !shell.blockage?.inSideThread && awaitsInput(shell);
  return isAsking && !others.some(({ blockage }) => blockage?.on === 'terminal') ? [shell] : group;
}

export function stateOf({ attached, foreground, queue }: Observed): TerminalState {
  if (attached.length === 0) return 'empty';
  if (queue && isPasswordPrompt(queue.modes)) return 'password';
  return isShellAtPrompt(foreground ?? [], queue?.modes ?? null) ? 'idle' : 'busy';
}

/** Keys are pressed and waits are ended on the strength of `idle` and `empty`, so each needs evidence. */
export function whatIsUnseen(observed: Observed, gaps: Unreadable[]): string | undefined {
  const { terminal, attached, foreground, queue } = observed;
  // Other users' records are withheld under hidepid, and a shell of ours shows its own state all the same.
  const gap = gaps.find(({ withheld }) => !withheld || attached.length === 0);
  if (attached.length === 0) return gap?.problem;
  if (queue && isPasswordPrompt(queue.modes)) return undefined;
  if (!foreground) return 'this system does not say which program is in the foreground';
  const [shell] = foreground;
  if (!shell || !isShellAtPrompt([shell], queue?.modes ?? null)) return undefined;

  const name = printable(shell.command);
  const isEditing = queue !== null && isShellEditing(shell, queue.modes);
  const hiddenWait = `this system does not show what ${name} waits for`;
  if (foreground.length > 1) return isEditing && !isBlockageKnown(shell) ? hiddenWait : undefined;
  if (gap) return gap.problem;
  if (!queue) return `${terminal.name} cannot be opened to read its modes`;
  if (!shell.args) return `the arguments of ${name} cannot be read, so it may be running a script`;
  if (isEditing || isBlockageKnown(shell)) return undefined;
  // Where no wait is ever shown, a shell without a child at least cannot be in `wait`. Any gap may hide a child.
  const hasChild = attached.some(({ parent, state }) => parent === shell.pid && state !== 'stopped');
  return shell.blockage || hasChild ? hiddenWait : gaps[0]?.problem;
}
