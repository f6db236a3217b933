import type { QueueState, Terminal } from '../backend.ts';
import { unlessHungUp } from '../errors.ts';
import { throwIfAborted } from '../time.ts';
import type { Gate } from './gate.ts';
import { Pacer } from './pacing.ts';
import type { DeliveryOptions, Device } from './sender.ts';

/** The input queue of a terminal that is open and locked. Every byte of a send is typed and counted here. */
export class InputQueue {
  readonly terminal: Terminal;
  readonly device: Device;
  readonly gate: Gate;
  readonly options: DeliveryOptions;
  readonly pacer = new Pacer();
  bytesTyped = 0;
  /** Bytes that were handed over, and whose fate is not known yet. */
  bytesInFlight = 0;
  sawRawMode = false;

  constructor(terminal: Terminal, device: Device, gate: Gate, options: DeliveryOptions) {
    this.terminal = terminal;
    this.device = device;
    this.gate = gate;
    this.options = options;
  }

  async look(): Promise<QueueState> {
    const state = await this.device.look();
    this.sawRawMode ||= !state.modes.lineMode;
    return state;
  }

  /** Undefined if what was just typed has ended the program, and its terminal with it. */
  lookAfterTyping(): Promise<QueueState | undefined> {
    return this.look().catch(unlessHungUp);
  }

  /** Types what it can of a burst that has room, and returns how much that was. `bursts` are the same bytes, cut up. */
  async type(bytes: Uint8Array, state: QueueState, bursts?: Uint8Array[]): Promise<number> {
    // Nothing may be awaited between the last test of the gate and the typing.
    while (!this.gate.isOpen(this.terminal)) await this.gate.renew(this.terminal);
    throwIfAborted(this.options.signal);
    this.bytesInFlight = bytes.length;
    const { typed, error } = await ((bursts && this.device.typeBursts?.(bursts)) ?? this.device.type(bytes));
    this.bytesInFlight = 0;
    this.bytesTyped += typed;
    this.pacer.record(bytes.subarray(0, typed), state.modes);
    this.options.onProgress?.(this.bytesTyped);
    if (error) throw error;
    return typed;
  }
}
