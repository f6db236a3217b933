import type { Patience } from '../delivery/typist.ts';
import { OnptsError, usageError } from '../errors.ts';
import type { Host } from '../host.ts';
import { awaitsInput } from '../programs.ts';
import { describeForeground, examine, type Activity } from '../survey.ts';
import { ProgramName } from '../targets/program-name.ts';
import { reaches } from '../targets/receivers.ts';
import { foregroundUnknownError } from '../targets/target.ts';
import { printable, quoted } from '../text.ts';
import { now } from '../time.ts';
import { Vigil } from './vigil.ts';

/** A program may discard input while it starts. One that has not asked for any after this long counts as started. */
const START_MS = 1000;

/** The program that `--when` names, or null for `idle`. */
export function parseWhen(when: unknown): string | null {
  if (when === 'idle') return null;
  const name = /^cmd:([^\0]+)$/.exec(String(when))?.[1];
  if (name === undefined) throw usageError(`--when takes idle or cmd:NAME, not ${quoted(String(when))}.`);
  return name;
}

/** The state of one terminal that typing is held back for. */
export class Condition {
  readonly #program: ProgramName | null;
  readonly #vigil: Vigil;
  readonly #startMs: number;
  #inFrontSince: number | undefined;
  #last: Activity | undefined;

  constructor(
    host: Host,
    terminalName: string,
    program: string | null,
    look: () => Promise<Activity>,
    patience: Patience,
  ) {
    this.#program = program === null ? null : new ProgramName(host, program);
    const awaited = program === null ? "a shell's prompt" : printable(program);
    this.#vigil = new Vigil(`${awaited} on ${terminalName}`, look, patience);
    this.#startMs = Math.min(START_MS, (patience.timeoutMs ?? Infinity) / 2);
  }

  async arrival(): Promise<void> {
    try {
      if (this.#last) await this.#vigil.pause();
      await this.#vigil.until(async (activity) => (await this.holds(activity)) || undefined, 1);
    } catch (error) {
      if (!(error instanceof OnptsError && error.code === 'TIMEOUT' && this.#last)) throw error;
      throw new OnptsError('TIMEOUT', `${error.message} It has ${printable(describeForeground(this.#last))} in front.`);
    }
  }

  async holds(sight: Activity): Promise<boolean> {
    const activity = (this.#last = await examine(sight));
    const { foreground, state, queue, terminal } = activity;
    if (!foreground) throw foregroundUnknownError(terminal.name);
    const isReady = foreground.some(awaitsInput);
    // With input still unread, the shell is about to run it.
    if (!this.#program) return state === 'idle' && isReady && queue?.empty !== false;

    this.#inFrontSince = (await reaches(activity, this.#program)) ? (this.#inFrontSince ?? now()) : undefined;
    return this.#inFrontSince !== undefined && (isReady || now() - this.#inFrontSince >= this.#startMs);
  }
}
