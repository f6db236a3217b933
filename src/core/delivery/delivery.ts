import type { QueueState } from '../backend.ts';
import { OnptsError } from '../errors.ts';
import { countOf } from '../text.ts';
import { now, sleep, watch, yieldToEventLoop } from '../time.ts';
import type { InputQueue } from './input-queue.ts';
import { lineTooLongError } from './pacing.ts';
import type { Chunk, ChunkSource } from './sender.ts';
import { typeSignal } from './signal.ts';
import { Wait } from './wait.ts';

/** How long a program may take to leave line mode for a long line. */
const GRACE_MS = 2000;
/** Shells drop what they read while they handle a signal. */
const AFTER_SIGNAL_MS = 60;
/** An unfinished line up to this share of the longest leaves room for any ordinary text. */
const HARMLESS_SHARE = 1 / 4;
/** Asking an emulator whether it is ready may start a program. */
const EMULATOR_PAUSE_MS = 150;
const IDLE_CHECK_MS = 250;
/** While no input comes, checks take at most this share of the time. */
const IDLE_CHECK_SHARE = 1 / 50;

/** Plays one send's script into one input queue, a step at a time. */
export class Delivery {
  readonly #queue: InputQueue;
  /** Whatever was typed before this send and not yet ended with Enter is in no count that the kernel gives. */
  #lineMayBeHidden = true;
  #lastSignal = { at: -Infinity, bytesTyped: 0 };
  /** What the emulator last said that it waits for. */
  #awaited: string | null | undefined;
  #firstLook: { state: QueueState; goodUntil: number } | undefined;

  constructor(queue: InputQueue) {
    this.#queue = queue;
  }

  async perform(script: ChunkSource, renewal: Promise<void>): Promise<void> {
    const queue = this.#queue;
    const { terminal, options } = queue;
    const began = now();
    const [state] = await Promise.all([queue.look(), this.#prepare(renewal)]);
    // Over a slow link the first step uses these answers, since new ones would be little fresher when they came.
    this.#firstLook = { state, goodUntil: now() + Math.min((now() - began) / 4, EMULATOR_PAUSE_MS) };
    const chunks = script(state);
    for (let next = await this.#watchWhile(chunks.next()); !next.done; next = await this.#watchWhile(chunks.next())) {
      if (!options.dryRun) await this.#play(next.value);
    }
    const left = queue.pacer.unfinishedLine;
    if (!queue.sawRawMode && left > state.limits.longestLine * HARMLESS_SHARE)
      options.onNotice?.(
        `Warning: ${terminal.name} now holds an unfinished line of ${countOf(left, 'byte')}, which no later send can see. The terminal cuts it at ${state.limits.longestLine}.`,
      );
  }

  async #play(chunk: Chunk): Promise<void> {
    if (chunk === 'drain') return this.#drain();
    let wait = this.#waitForReader();
    for (let rest = chunk, isFirstTry = true; rest.length > 0;) {
      const sinceSignal = now() - this.#lastSignal.at;
      if (sinceSignal < AFTER_SIGNAL_MS) await sleep(AFTER_SIGNAL_MS - sinceSignal, this.#queue.options.signal);

      const typed = await this.#step(rest, wait, isFirstTry);
      isFirstTry = typed > 0;
      rest = rest.subarray(typed);
      if (typed === 0) await wait.pause(this.#awaited ? EMULATOR_PAUSE_MS : 0);
      else {
        wait = this.#waitForReader();
        await yieldToEventLoop();
      }
    }
  }

  /** Types as much as is safe now, and returns how much that was. */
  async #step(bytes: Uint8Array, wait: Wait, isFirstTry: boolean): Promise<number> {
    const queue = this.#queue;
    const known = this.#firstLook && now() < this.#firstLook.goodUntil ? this.#firstLook.state : undefined;
    this.#firstLook = undefined;
    // A look that follows a pause goes alone, since a stuck program is no reason to scan.
    const state = known ?? (await Promise.all([queue.look(), isFirstTry && this.#prepare()]))[0];
    const step = queue.pacer.plan(bytes, state);
    if (step.kind === 'wait') this.#awaited = null;
    else if (!isFirstTry) await this.#prepare();
    if (step.kind === 'wait' || this.#awaited) return 0;

    if (step.kind === 'type') return this.#type(bytes, step.length, state);
    if (step.kind === 'lineTooLong') return this.#holdLongLine(state, wait);
    const typed = await typeSignal(queue, bytes.subarray(0, 1), state, queue.bytesTyped - this.#lastSignal.bytesTyped);
    if (typed > 0) this.#lastSignal = { at: now(), bytesTyped: queue.bytesTyped };
    return typed;
  }

  /** Asks the gate and the emulator at once, so that they share round trips. `renewal` is a check that is under way. */
  async #prepare(renewal?: Promise<void>): Promise<void> {
    const { terminal, device, gate, options } = this.#queue;
    const allowed = renewal?.then(() => gate.renew(terminal)) ?? gate.renew(terminal);
    [this.#awaited] = await Promise.all([options.dryRun ? null : device.ready?.(), allowed]);
  }

  /** The first line goes alone. Its end brings a hidden start to light, so that the lines after it are paced by the truth. */
  async #type(rest: Uint8Array, safeLength: number, state: QueueState): Promise<number> {
    const queue = this.#queue;
    const bytes = rest.subarray(0, safeLength);
    const { lineMode, lineEnds } = state.modes;
    if (!lineMode || !this.#lineMayBeHidden) {
      const bursts = queue.device.planAhead?.(rest, safeLength, state, queue.pacer);
      return queue.type(bursts ? Buffer.concat(bursts) : bytes, state, bursts);
    }
    const length = bytes.findIndex((byte) => lineEnds.includes(byte)) + 1;
    if (length === 0) return queue.type(bytes, state);

    const expected = state.unread + queue.pacer.unfinishedLine + length;
    const typed = await queue.type(bytes.subarray(0, length), state);
    if (typed < length) return typed;
    this.#lineMayBeHidden = false;
    const unread = (await queue.lookAfterTyping())?.unread ?? 0;
    if (unread <= expected || unread < state.limits.longestLine) return typed;
    throw new OnptsError(
      'LINE_TOO_LONG',
      `${queue.terminal.name} already held an unfinished line. With this text it filled the queue, and may have been cut.`,
    );
  }

  async #holdLongLine(state: QueueState, wait: Wait): Promise<number> {
    const queue = this.#queue;
    // A shell is in line mode only while it runs a command, and can take the line after that.
    if (queue.sawRawMode && (!state.empty || wait.elapsedMs < GRACE_MS)) return 0;

    // Take back the start of the line, or the next Enter would submit it.
    const started = queue.pacer.unfinishedLine;
    if (started > 0 && !queue.sawRawMode && state.modes.killLine !== null) {
      const typed = await queue.type(Uint8Array.of(state.modes.killLine), state);
      if (typed > 0) queue.bytesTyped -= started + typed;
    }
    throw lineTooLongError(queue.terminal.name, state);
  }

  async #drain(): Promise<void> {
    const wait = this.#waitForReader();
    this.#awaited = null;
    // In line mode the kernel keeps lines apart, and the program cannot read an unfinished one.
    for (let state = await this.#queue.look(); !state.empty && !state.modes.lineMode; state = await this.#queue.look())
      await wait.pause();
  }

  /** Awaits the script, and meanwhile notices a hang-up or a change of verdict. */
  async #watchWhile<T>(next: Promise<T>): Promise<T> {
    const { terminal, gate, options } = this.#queue;
    const settlesWithin = watch(next);
    while (!(await settlesWithin(Math.max(IDLE_CHECK_MS, gate.checkMs / IDLE_CHECK_SHARE), options.signal))) {
      await this.#queue.look();
      await gate.renew(terminal);
    }
    return next;
  }

  #waitForReader(): Wait {
    const { terminal, options } = this.#queue;
    return new Wait(() => this.#awaited ?? `the program on ${terminal.name} to read its input`, options);
  }
}

/** Words a lost connection so that it claims no byte that was not acknowledged. */
export function connectionLostError(cause: OnptsError, bytesInFlight: number): OnptsError {
  if (bytesInFlight === 0) return cause;
  return new OnptsError(
    'CONNECTION_LOST',
    `${cause.message} Up to ${countOf(bytesInFlight, 'more byte')} may have been typed.`,
    { cause },
  );
}
