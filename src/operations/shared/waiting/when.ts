import type { WaitOptions } from '../../../core/delivery/sender.ts';
import { OnptsError, usageError } from '../../../core/errors.ts';
import type { Host } from '../../../core/host.ts';
import { awaitsInput, type Program } from '../../../core/programs.ts';
import { describeForeground, examine, type Activity } from '../../../core/survey.ts';
import { ProgramName } from '../../../core/targets/program-name.ts';
import { reaches } from '../../../core/targets/receivers.ts';
import { foregroundUnknownError } from '../../../core/targets/target.ts';
import { printable, quoted } from '../../../core/text.ts';
import { now } from '../../../core/time.ts';
import { HELD_LINE_MS, Poller } from './poller.ts';

/** A program may discard input while it starts. One that has not asked for any after this long counts as started. */
const START_MS = 1000;

/** The program that `--when` names, or null for `idle`. */
export function parseWhen(when: unknown): string | null {
  if (when === 'idle') return null;
  const name = /^cmd:([^\0]+)$/.exec(String(when))?.[1];
  if (name === undefined) throw usageError(`--when takes idle, cmd:NAME or text:PATTERN, not ${quoted(String(when))}.`);
  return name;
}

function hasEventLoop({ blockage }: Program): boolean {
  return blockage?.on === 'events' && blockage.threads !== 1;
}

/** The state of one terminal that typing is held back for. */
export class Condition {
  readonly #program: ProgramName | null;
  readonly #poller: Poller;
  readonly #startMs: number;
  #inFrontSince: number | undefined;
  #last: Activity | undefined;

  constructor(
    host: Host,
    terminalName: string,
    program: string | null,
    look: () => Promise<Activity>,
    waitOptions: WaitOptions,
  ) {
    this.#program = program === null ? null : new ProgramName(host, program);
    const awaited = program === null ? "a shell's prompt" : printable(program);
    this.#poller = new Poller(`${awaited} on ${terminalName}`, look, waitOptions);
    this.#startMs = Math.min(START_MS, (waitOptions.timeoutMs ?? Infinity) / 2);
  }

  async arrival(): Promise<void> {
    const find = async (activity: Activity): Promise<true | undefined> => (await this.holds(activity)) || undefined;
    try {
      if (this.#last) await this.#poller.pause();
      await this.#poller.until(find, 1);
      if (!this.#program && this.#last?.foreground?.some(hasEventLoop))
        await this.#poller.until(find, 2, () => HELD_LINE_MS);
    } catch (error) {
      if (!(error instanceof OnptsError && error.code === 'TIMEOUT' && this.#last)) throw error;
      const { unseen } = this.#last;
      const inFront = `It has ${printable(describeForeground(this.#last))} in front`;
      throw new OnptsError('TIMEOUT', `${error.message} ${inFront}${unseen === undefined ? '' : `, but ${unseen}`}.`);
    }
  }

  async holds(surveyed: Activity): Promise<boolean> {
    const activity = (this.#last = await examine(surveyed));
    const { foreground, state, queue, terminal } = activity;
    if (!foreground) throw foregroundUnknownError(terminal.name);
    const isReady = foreground.some(awaitsInput);
    // With input still unread, the shell is about to run it.
    if (!this.#program) return state === 'idle' && isReady && queue?.empty !== false;

    this.#inFrontSince = (await reaches(activity, this.#program)) ? (this.#inFrontSince ?? now()) : undefined;
    return this.#inFrontSince !== undefined && (isReady || now() - this.#inFrontSince >= this.#startMs);
  }
}
