import type { Backend } from '../../core/backend.ts';
import type { Chunk, WaitOptions } from '../../core/delivery/sender.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { OnptsError, toOnptsError } from '../../core/errors.ts';
import { interruption, LONGEST_TIMER_MS, now, watch } from '../../core/time.ts';
import type { SendContext } from '../shared/plan.ts';
import type { Collector, Piece } from './collector.ts';
import { follow, type Control, type Ending } from './follow.ts';
import { prepare, type Launch } from './launch.ts';
import type { RunRequest } from './scripts/script-for.ts';
import { shellAtRest, type Shell } from './shell.ts';

const LOOK_MS = 100;
/** A shell that has read the line and rests this long has not taken it for a command. */
const IGNORED_MS = 1500;
/** What a collector, or a reader of the output, is allowed once the run is being given up. */
const LAST_WORDS_MS = 2000;

export interface Task extends WaitOptions, RunRequest, Pick<Control, 'pressInterrupt' | 'onHint'> {
  /** The command waits while this does. If it throws, the command is interrupted. */
  write(piece: Piece): void | Promise<void>;
}

/** One command in one shell. */
export class ShellRun {
  readonly #backend: Backend;
  readonly #task: Task;
  readonly #stop = new AbortController();
  readonly #collector: Collector;
  #launch: Launch | undefined;
  /** Undefined unless the command has started. It never rejects. */
  #ending: Promise<Ending> | undefined;
  #hasLostOutput = false;

  constructor(backend: Backend, collector: Collector, task: Task) {
    this.#collector = collector;
    this.#backend = backend;
    this.#task = task;
  }

  get hasEnded(): boolean {
    return this.#collector.reports.ended !== undefined;
  }

  /** Keeps the terminal's lock until the command has started, and no longer: others may have to answer it. */
  async *chunks(context: SendContext, shell: Shell): AsyncGenerator<Chunk> {
    const launch = await prepare(context, shell, this.#collector, this.#task);
    this.#launch = launch;
    yield launch.keys;
    await awaitStart(launch, context);
    this.#ending ??= this.#seeThrough(launch);
  }

  /** For when the typing is over. Even if that failed the command may have started. If not, it never will. */
  async result(): Promise<Ending | undefined> {
    const launch = this.#launch;
    if (launch && !this.#ending) {
      await watch(launch.collector.request('withdraw'))(LAST_WORDS_MS);
      if (launch.collector.reports.hasStarted) this.#ending ??= this.#seeThrough(launch);
    }
    if (!this.#ending) await this.#collector.close(LAST_WORDS_MS);
    return this.#ending;
  }

  async #seeThrough(launch: Launch): Promise<Ending> {
    const { timeoutMs, signal, pressInterrupt, onHint } = this.#task;
    const stop = this.#stop.signal;
    const onAbort = (): void => signal && this.#stop.abort(interruption(signal));
    signal?.addEventListener('abort', onAbort);
    if (signal?.aborted) onAbort();
    const timer = timeoutMs === undefined ? undefined : this.#limit(timeoutMs, launch.shell.terminal.name);
    const onEnded = (): void => clearTimeout(timer);

    // So that not even a killed collector leaves files. Other systems would no longer name the pipes that a shell holds.
    if (this.#backend.platform === 'linux' && !launch.script.opensFilesLater)
      launch.collector.request('tidy').catch(() => undefined);

    const writtenWithin = watch(this.#passOutput(launch.collector));
    const ending = await follow(launch, { stop, pressInterrupt, onEnded, onHint }).catch((error: unknown): Ending => ({
      status: null,
      error: toOnptsError(error),
    }));
    onEnded();
    await launch.collector.close(LAST_WORDS_MS);
    const isWritten = await writtenWithin(Infinity, stop).catch(() => writtenWithin(LAST_WORDS_MS));
    signal?.removeEventListener('abort', onAbort);
    // The command may have ended well while its output was lost.
    const isWhole = isWritten && !this.#hasLostOutput;
    return { ...ending, error: ending.error ?? (isWhole ? undefined : interruption(stop)) };
  }

  async #passOutput(collector: Collector): Promise<void> {
    for await (const piece of collector.output()) {
      try {
        if (!this.#hasLostOutput) await this.#task.write(piece);
      } catch (error) {
        this.#hasLostOutput = true;
        this.#stop.abort(toOnptsError(error));
      }
    }
  }

  #limit(timeoutMs: number, terminalName: string): NodeJS.Timeout {
    const message = `Timed out after ${timeoutMs / 1000} s waiting for the command on ${terminalName} to finish.`;
    const onTime = (): void => this.#stop.abort(new OnptsError('WAIT_TIMEOUT', message));
    return setTimeout(onTime, Math.min(timeoutMs, LONGEST_TIMER_MS));
  }
}

async function awaitStart({ shell, collector }: Launch, waitOptions: WaitOptions): Promise<void> {
  const { name } = shell.terminal;
  const wait = new Wait(`the shell on ${name} to start the command`, waitOptions);
  const hasStarted = (): boolean => collector.reports.hasStarted;
  for (let lastBusy = now(); !hasStarted();) {
    await collector.news(LOOK_MS, waitOptions.signal);
    if (hasStarted()) return;
    if (collector.loss) throw collector.loss;
    if (collector.reports.isUnable)
      throw new OnptsError(
        'UNSUPPORTED',
        `Nothing was run: the csh on ${name} cannot redirect a script. Start tcsh there.`,
      );
    const activity = await shell.look();
    if (!activity) throw new OnptsError('HANGUP', `The shell on ${name} has gone, and did not start the command.`);
    if (!shellAtRest(activity)) lastBusy = now();
    if (now() - lastBusy > IGNORED_MS) {
      throw new OnptsError(
        'RUN_FAILED',
        `The shell on ${name} did not start the command. It may be restricted, or unable to see its script: that terminal shows why.`,
      );
    }
    await wait.pause();
  }
}
