import type { QueueState, Terminal } from '../backend.ts';
import { OnptsError } from '../errors.ts';
import { judgeByOwner } from '../policy.ts';
import { countOf } from '../text.ts';
import { now, sleep, throwIfAborted, watch, yieldToEventLoop } from '../time.ts';
import { discardBacklog } from './backlog.ts';
import type { Gate } from './gate.ts';
import { lineTooLongError, Pacer } from './pacing.ts';
import type { Chunk, ChunkSource, DeliveryOptions, Device } from './sender.ts';
import { Wait } from './wait.ts';

/** How long a program may take to read what a signal would wipe, or to leave line mode for a long line. */
const GRACE_MS = 2000;
/** Shells drop what they read while they handle a signal. */
const AFTER_SIGNAL_MS = 60;
/** An unfinished line up to this share of the longest leaves room for any ordinary text. */
const HARMLESS_SHARE = 1 / 4;
/** The most that a distant host paces in one request, during which it answers no other. */
const AHEAD_BYTES = 32 * 1024;
/** Asking an emulator whether it is ready may start a program. */
const EMULATOR_PAUSE_MS = 150;
const IDLE_CHECK_MS = 250;
/** While no input comes, checks take at most this share of the time. */
const IDLE_CHECK_SHARE = 1 / 50;

/** One send to one terminal that is open and locked. */
export class Delivery {
  bytesTyped = 0;
  /** Bytes handed to the host whose fate is not known yet. */
  bytesInFlight = 0;
  readonly #terminal: Terminal;
  readonly #device: Device;
  readonly #gate: Gate;
  readonly #options: DeliveryOptions;
  readonly #pacer = new Pacer();
  #sawRawMode = false;
  /** Whatever was typed before this send and not yet ended with Enter is in no count that the kernel gives. */
  #lineMayBeHidden = true;
  #signalledAt = -Infinity;
  #typedSinceSignal = 0;
  /** What the route last said that it waits for. */
  #awaited: string | null = null;
  #firstLook: { state: QueueState; goodUntil: number } | undefined;

  constructor(terminal: Terminal, device: Device, gate: Gate, options: DeliveryOptions) {
    this.#terminal = terminal;
    this.#device = device;
    this.#gate = gate;
    this.#options = options;
  }

  async perform(script: ChunkSource): Promise<void> {
    const began = now();
    const [state] = await Promise.all([this.#look(), this.#gate.renew(this.#terminal)]);
    // Over a slow link this spares a round trip, and a second look would be little fresher by the time it is used.
    this.#firstLook = { state, goodUntil: now() + (now() - began) / 4 };
    const chunks = script(state);
    for (let next = await this.#watchWhile(chunks.next()); !next.done; next = await this.#watchWhile(chunks.next())) {
      if (!this.#options.dryRun) await this.#play(next.value);
    }
    const left = this.#pacer.unfinishedLine;
    if (!this.#sawRawMode && left > state.limits.longestLine * HARMLESS_SHARE)
      this.#options.onNotice?.(
        `Warning: ${this.#terminal.name} now holds an unfinished line of ${countOf(left, 'byte')}, which no later send can see. The terminal cuts it at ${state.limits.longestLine}.`,
      );
  }

  async #play(chunk: Chunk): Promise<void> {
    if (chunk === 'drain') return this.#drain();
    let wait = this.#waitForReader();
    for (let rest = chunk; rest.length > 0;) {
      const sinceSignal = now() - this.#signalledAt;
      if (sinceSignal < AFTER_SIGNAL_MS) await sleep(AFTER_SIGNAL_MS - sinceSignal, this.#options.signal);

      const typed = await this.#step(rest, wait);
      rest = rest.subarray(typed);
      if (typed === 0) await wait.pause(this.#awaited ? EMULATOR_PAUSE_MS : 0);
      else {
        wait = this.#waitForReader();
        await yieldToEventLoop();
      }
    }
  }

  /** Types as much as is safe now, and returns how much that was. */
  async #step(bytes: Uint8Array, wait: Wait): Promise<number> {
    const state = this.#firstLook && now() < this.#firstLook.goodUntil ? this.#firstLook.state : await this.#look();
    this.#firstLook = undefined;
    this.#awaited = null;
    const step = this.#pacer.plan(bytes, state);
    switch (step.kind) {
      case 'type':
        return this.#type(bytes, step.length, state);
      case 'signal':
        return this.#signal(bytes.subarray(0, 1), state);
      case 'lineTooLong':
        return this.#holdLongLine(state, wait);
      case 'wait':
        return 0;
    }
  }

  /** The first line goes alone. Its end brings a hidden start to light, so that the lines after it are paced by the truth. */
  async #type(rest: Uint8Array, safeLength: number, state: QueueState): Promise<number> {
    const bytes = rest.subarray(0, safeLength);
    const { lineMode, lineEnds } = state.modes;
    const length = lineMode && this.#lineMayBeHidden ? bytes.findIndex((byte) => lineEnds.includes(byte)) + 1 : 0;
    if (length === 0 && this.#mayTypeAhead(state) && safeLength < Math.min(rest.length, AHEAD_BYTES)) {
      const bursts = this.#pacer.planAhead(rest.subarray(0, AHEAD_BYTES), safeLength, state);
      return this.#burst(Buffer.concat(bursts), state, bursts);
    }
    if (length === 0) return this.#burst(bytes, state);

    const expected = state.unread + this.#pacer.unfinishedLine + length;
    const typed = await this.#burst(bytes.subarray(0, length), state);
    if (typed < length) return typed;
    this.#lineMayBeHidden = false;
    // The line may have ended the program, and its terminal with it.
    const unread = (await this.#look().catch(() => undefined))?.unread ?? 0;
    if (unread <= expected || unread < state.limits.longestLine) return typed;
    throw new OnptsError(
      'LINE_TOO_LONG',
      `${this.#terminal.name} already held an unfinished line. With this text it filled the queue, and may have been cut.`,
    );
  }

  /** Only for a program that keeps up, and under a verdict that cannot age, as root's cannot. */
  #mayTypeAhead({ empty, modes }: QueueState): boolean {
    if (!this.#device.typeBursts || !empty || (modes.lineMode && this.#lineMayBeHidden)) return false;
    return judgeByOwner(this.#gate.access, this.#terminal)?.allowed === true;
  }

  async #isReady(): Promise<boolean> {
    this.#awaited = (await this.#device.ready?.()) ?? null;
    return this.#awaited === null;
  }

  /** `bursts` are the same bytes, cut up for a host that paces them. */
  async #burst(bytes: Uint8Array, state: QueueState, bursts?: Uint8Array[]): Promise<number> {
    if (!(await this.#isReady())) return 0;
    // Nothing may be awaited between the last test of the gate and the typing.
    while (!this.#gate.isOpen(this.#terminal)) await this.#gate.renew(this.#terminal);
    throwIfAborted(this.#options.signal);
    this.bytesInFlight = bytes.length;
    const { typed, error } = await ((bursts && this.#device.typeBursts?.(bursts)) ?? this.#device.type(bytes));
    this.bytesInFlight = 0;
    this.bytesTyped += typed;
    this.#typedSinceSignal += typed;
    this.#pacer.record(bytes.subarray(0, typed), state.modes);
    this.#options.onProgress?.(this.bytesTyped);
    if (error) throw error;
    return typed;
  }

  /** A signal character wipes the queue, so a program that is reading first gets to finish our earlier bytes. */
  async #signal(character: Uint8Array, firstLook: QueueState): Promise<number> {
    if (!(await this.#isReady())) return 0;
    const graceMs = Math.min(GRACE_MS, this.#options.timeoutMs ?? Infinity);
    let state = firstLook;
    for (let lastRead = now(); this.#typedSinceSignal > 0 && !state.empty && now() - lastRead < graceMs;) {
      await sleep(5, this.#options.signal);
      const unreadBefore = state.unread;
      state = await this.#look();
      if (state.unread < unreadBefore) lastRead = now();
    }
    const wiped = Math.min(state.unread, this.#typedSinceSignal);

    await this.#gate.renew(this.#terminal);
    // Where a full queue drops what comes, nothing waits behind it.
    const mayHaveBacklog = !state.empty && !this.#device.overflowsFromMaster;
    const hadBacklog = mayHaveBacklog ? await this.#discardBacklog() : await this.#device.makeRoomForSignal();
    if ((await this.#burst(character, state)) === 0) return 0;
    this.#signalledAt = now();
    this.#typedSinceSignal = 0;
    const { name } = this.#terminal;
    const discarded = hadBacklog ? 'the input that waited' : `${countOf(wiped, 'byte')} typed`;
    if (hadBacklog || wiped > 0)
      this.#options.onNotice?.(`${name} was not reading, so the signal character discarded ${discarded} before it.`);
    // The signal may have ended the program, and its terminal with it.
    if (!mayHaveBacklog || ((await this.#look().catch(() => undefined))?.empty ?? true)) return 1;
    await this.#discardBacklog();
    throw new OnptsError('SYSTEM_ERROR', `More input came for ${name}, and may have kept the signal character out.`);
  }

  #discardBacklog(): Promise<boolean> {
    const wait = new Wait(`the input of ${this.#terminal.name} to stop coming`, this.#options);
    return discardBacklog(this.#device, async () => {
      await Promise.all([wait.keepTime(), this.#gate.renew(this.#terminal), sleep(1, this.#options.signal)]);
    });
  }

  async #holdLongLine(state: QueueState, wait: Wait): Promise<number> {
    // A shell is in line mode only while it runs a command, and can take the line after that.
    if (this.#sawRawMode && (!state.empty || wait.elapsedMs < GRACE_MS)) return 0;

    // Take back the start of the line, or the next Enter would submit it.
    const started = this.#pacer.unfinishedLine;
    if (started > 0 && !this.#sawRawMode && state.modes.killLine !== null) {
      const typed = await this.#burst(Uint8Array.of(state.modes.killLine), state);
      if (typed > 0) this.bytesTyped -= started + typed;
    }
    throw lineTooLongError(this.#terminal.name, state);
  }

  async #drain(): Promise<void> {
    const wait = this.#waitForReader();
    // In line mode the kernel keeps lines apart, and the program cannot read an unfinished one.
    for (let state = await this.#look(); !state.empty && !state.modes.lineMode; state = await this.#look())
      await wait.pause();
  }

  /** Awaits the script, and meanwhile notices a hang-up or a change of verdict. */
  async #watchWhile<T>(next: Promise<T>): Promise<T> {
    const settlesWithin = watch(next);
    while (
      !(await settlesWithin(Math.max(IDLE_CHECK_MS, this.#gate.checkMs / IDLE_CHECK_SHARE), this.#options.signal))
    ) {
      await this.#look();
      await this.#gate.renew(this.#terminal);
    }
    return next;
  }

  async #look(): Promise<QueueState> {
    const state = await this.#device.look();
    this.#sawRawMode ||= !state.modes.lineMode;
    return state;
  }

  #waitForReader(): Wait {
    return new Wait(() => this.#awaited ?? `the program on ${this.#terminal.name} to read its input`, this.#options);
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
