import type { Backend, Terminal } from '../../core/backend.ts';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { OnptsError } from '../../core/errors.ts';
import { isShellAtPrompt, shellFamily, type Program } from '../../core/programs.ts';
import { describeForeground, survey, type Activity } from '../../core/survey.ts';
import { foregroundUnknownError } from '../../core/targets/target.ts';
import { printable } from '../../core/text.ts';

/** How long a shell may take to draw its prompt. Beyond that it has gone on to something that was typed ahead. */
const PROMPT_MS = 5000;

/** A run's directory is named for its shell, since a subshell in the background holds the same pipes. */
export const directoryName = (shellPid: number, random: string): string => `onpts-${shellPid}-${random}`;
const PIPE = /\/onpts-(\d+)-([0-9a-f]+)[^/]*\/[0-9a-f]+\.(status|out)\b/;

interface HeldPipe {
  /** The random part of its directory's name. */
  run: string;
  kind: string;
}

/** The shell on that terminal that is in the middle of a run, if there is one. */
export async function shellServingRun(backend: Backend, { terminal, attached }: Activity): Promise<Shell | undefined> {
  const programs = attached.map((entry): Program => ({ args: null, cwd: null, ...entry }));
  const shells = programs.filter(shellFamily).map((program) => new Shell(backend, terminal, program));
  const isServing = await Promise.all(shells.map((shell) => shell.isServingRun()));
  return shells[isServing.indexOf(true)];
}

/** The shell, if it sleeps at its prompt with nothing left to read. */
export function shellAtRest({ state, foreground, queue }: Activity): Program | undefined {
  const shell = foreground?.[0];
  return state === 'idle' && shell?.state === 'sleeping' && queue?.empty !== false ? shell : undefined;
}

export function notAtPromptError(activity: Activity): OnptsError {
  const { terminal, foreground, state } = activity;
  if (!foreground) return foregroundUnknownError(terminal.name);
  const cause =
    state === 'idle'
      ? 'it has yet to deal with earlier input'
      : `${printable(describeForeground(activity))} is running there`;
  const remedy = state === 'empty' ? '' : ' "--when idle" waits for one.';
  return new OnptsError('NOT_AT_PROMPT', `${terminal.name} is not a shell at its prompt: ${cause}.${remedy}`);
}

/** Follows one shell. It looks at that process alone, which is cheap enough to do often on a crowded host. */
export class Shell {
  readonly program: Program;
  readonly terminal: Terminal;
  readonly #backend: Backend;

  constructor(backend: Backend, terminal: Terminal, program: Program) {
    this.#backend = backend;
    this.terminal = terminal;
    this.program = program;
  }

  /** Undefined once the shell has exited or lost its terminal. */
  async look(): Promise<Activity | undefined> {
    const { pid, session } = this.program;
    const table = await this.#backend.processes.scan({ terminals: [this.terminal], pids: [pid] });
    const entry = table.entries.find((candidate) => candidate.pid === pid);
    if (entry?.terminal !== this.terminal.name || entry.session !== session || entry.state === 'zombie') return;
    return (await survey(this.#backend, [this.terminal], { entries: [entry], gaps: [] }))[0];
  }

  /** Waits a while for the prompt, or until `isMoot`, and gives the last look. */
  async settle(waitOptions: WaitOptions, isMoot?: () => Promise<boolean>): Promise<Activity | undefined> {
    const wait = new Wait(`the prompt on ${this.terminal.name}`, waitOptions);
    for (;;) {
      const activity = await this.look();
      if (!activity || shellAtRest(activity) || wait.elapsedMs > PROMPT_MS || (await isMoot?.())) return activity;
      await wait.pause();
    }
  }

  /** Whether it is in the middle of a run, other than the one named. */
  async isServingRun(except?: string): Promise<boolean> {
    return (await this.#heldPipes())?.some(({ run, kind }) => kind === 'status' && run !== except) ?? false;
  }

  /** Where the shell is with a run that has started. `isClosed` says that nobody holds its status pipe. */
  async placeIn(run: string, isClosed: boolean): Promise<'inside' | 'outside' | 'replaced'> {
    const pipes = await this.#heldPipes();
    const holds = (wanted: string): boolean => pipes?.some((pipe) => pipe.run === run && pipe.kind === wanted) ?? false;
    if (holds('status')) return 'inside';
    const activity = await this.look();
    if (!activity) return 'outside';

    // After `exec` the process is the command, and is waited for, unless it is a shell that wants input.
    if (holds('out') || activity.attached[0]?.command !== this.program.command)
      return isShellAtPrompt(activity.foreground ?? [], null) ? 'replaced' : 'inside';
    // A job that is stopped or in the background can keep the pipe open.
    return isClosed || (pipes && shellAtRest(activity)) ? 'outside' : 'inside';
  }

  /** Null where the system does not show open files. */
  async #heldPipes(): Promise<HeldPipe[] | null> {
    const files = await this.#backend.processes.openFiles([this.program.pid]).catch((error: unknown) => {
      if (error instanceof OnptsError && error.code === 'UNSUPPORTED') return [];
      throw error;
    });
    if (files.length === 0) return null;
    return files.flatMap(({ pid, path }) => {
      const [, owner, run = '', kind = ''] = PIPE.exec(path) ?? [];
      return Number(owner) === pid ? [{ run, kind }] : [];
    });
  }
}
