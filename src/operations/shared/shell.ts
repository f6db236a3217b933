import type { Backend, ProcessEntry, QueueState, Terminal } from '../../core/backend.ts';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { OnptsError, unsupportedError } from '../../core/errors.ts';
import { shellFamily, type Program, type ShellFamily } from '../../core/programs.ts';
import type { Activity } from '../../core/survey.ts';
import { printable } from '../../core/text.ts';
import { notAtPromptError } from './guards.ts';
import type { SendContext } from './plan.ts';

/** A shell that has just finished something is given this long to come to its prompt. */
const GRACE_MS = 500;
/** How long a shell may take to draw its prompt. Beyond that it has gone on to something that was typed ahead. */
export const PROMPT_MS = 5000;

/** Throws unless a shell whose language onpts knows is at its prompt there. */
export async function shellAtPrompt(context: SendContext): Promise<Shell> {
  const wait = new Wait('the prompt', { signal: context.signal });
  for (let activity = await context.activity(); ; activity = await context.look()) {
    const program = restingShell(activity);
    if (program) return new Shell(context.backend, activity, program);
    if (wait.elapsedMs > GRACE_MS) throw notAtPromptError(activity);
    await wait.pause(10);
  }
}

/** The shell, if it sleeps at its prompt with nothing left to read. */
export function restingShell({ state, foreground, queue }: Activity): Program | undefined {
  const shell = foreground?.[0];
  return state === 'idle' && shell?.state === 'sleeping' && queue?.empty ? shell : undefined;
}

/** One shell's process and its terminal at one moment. */
export interface ShellState {
  entry: ProcessEntry;
  queue: QueueState | null;
  /** Null where the system does not say. */
  foregroundGroup: number | null;
  /** It sleeps in the foreground with nothing to read, and the terminal is in the mode of its prompt. */
  isResting: boolean;
}

/** A shell that was seen at its prompt. */
export class Shell {
  readonly backend: Backend;
  readonly terminal: Terminal;
  readonly program: Program;
  readonly family: ShellFamily;
  /** What ran on the terminal then. */
  readonly before: Activity;

  constructor(backend: Backend, before: Activity, program: Program) {
    const family = shellFamily(program);
    if (!family) {
      throw unsupportedError(
        `onpts does not know that shell: ${before.terminal.name} has ${printable(program.command)}. "onpts send" types a command there as it is.`,
      );
    }
    this.backend = backend;
    this.terminal = before.terminal;
    this.program = program;
    this.family = family;
    this.before = before;
  }

  /**
   * Looks at this process alone, which is cheap on a crowded host. Undefined once it has exited or lost its terminal.
   * The terminal takes longer to look at, so that begins while `event` is under way.
   */
  async state(event?: Promise<unknown>): Promise<ShellState | undefined> {
    const { terminal, program, backend } = this;
    const [queue, { entries, gaps }] = await Promise.all([
      backend.injector.peek(terminal),
      Promise.resolve(event).then(() => backend.processes.scan({ terminals: [terminal], pids: [program.pid] })),
    ]);
    const entry = entries.find(({ pid }) => pid === program.pid);
    if (!entry && gaps[0])
      throw new OnptsError('SYSTEM_ERROR', `Cannot see the shell on ${terminal.name}: ${gaps[0].problem}.`);
    if (entry?.terminal !== terminal.name || entry.session !== program.session || entry.state === 'zombie') return;

    const foregroundGroup = entry.foregroundGroup ?? queue?.foregroundGroup ?? null;
    const isInFront = (foregroundGroup ?? entry.group) === entry.group;
    const isReady = queue?.empty === true && queue.modes.lineMode === this.before.queue?.modes.lineMode;
    return { entry, queue, foregroundGroup, isResting: entry.state === 'sleeping' && isInFront && isReady };
  }

  /** Waits until it has dealt with its input, and with `event`. Throws if it has gone, or gone on to something else. */
  async rest(waitOptions: WaitOptions, event?: Promise<unknown>): Promise<void> {
    const { name } = this.terminal;
    const wait = new Wait(`the prompt on ${name}`, waitOptions);
    for (;;) {
      const state = await this.state(event);
      if (!state) throw new OnptsError('HANGUP', `The shell on ${name} has gone.`);
      // After Ctrl-S it cannot echo, and so gets no further.
      if (state.isResting && !state.queue?.outputStopped) return;
      if (wait.elapsedMs > PROMPT_MS && !state.queue?.outputStopped)
        throw new OnptsError('NOT_AT_PROMPT', `The shell on ${name} has left its prompt. "--when idle" waits for it.`);
      await wait.pause();
    }
  }
}
