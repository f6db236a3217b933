import { isSameIdentity, type Lock, type Terminal } from '../backend.ts';
import { hangupError, toOnptsError, toReport } from '../errors.ts';
import { connectionLostError, Delivery } from './delivery.ts';
import { Refused, type Gate } from './gate.ts';
import { InputQueue } from './input-queue.ts';
import type { ChunkSource, Delivered, DeliveryOptions, Device, Sender } from './sender.ts';
import { takeTurn } from './turn.ts';

/** A verdict this old will do for opening a terminal. The script and each burst get a fresh one. */
const OPENING_VERDICT_MS = 2000;

/** What a route does its own way: it opens a terminal, such that `type` brings bytes there. */
export type Opener = (
  terminal: Terminal,
  takeTurn: (lock: Lock) => Promise<void>,
  options: DeliveryOptions,
) => Promise<Device>;

/** Judges, takes turns and paces in this very process. Every route ends in one. */
export class DirectSender implements Sender {
  readonly #gate: Gate;
  readonly #terminals: Map<string, Terminal>;
  readonly #open: Opener;

  /** `terminals` are those that the gate's origin was compared with. No other can be typed into. By default it types by TIOCSTI. */
  constructor(gate: Gate, terminals: Terminal[], open?: Opener) {
    this.#gate = gate;
    this.#terminals = new Map(terminals.map((terminal) => [terminal.name, terminal]));
    this.#open = open ?? ((terminal, turn) => gate.access.backend.injector.open(terminal, turn, 'type'));
  }

  async type(
    wanted: Pick<Terminal, 'name' | 'identity'>,
    script: ChunkSource,
    options: DeliveryOptions,
  ): Promise<Delivered> {
    let device: Device | undefined;
    let queue: InputQueue | undefined;
    try {
      const terminal = this.#terminals.get(wanted.name);
      if (!terminal) throw hangupError(wanted.name);
      // Judged first, so that a terminal that is refused is never even opened.
      await this.#gate.renew(terminal, OPENING_VERDICT_MS);
      if (!isSameIdentity(terminal.identity, wanted.identity)) throw hangupError(wanted.name);

      const { backend } = this.#gate.access;
      // Over ssh the next scan shares its round trips with the opening. After a failure `perform` asks again.
      const renewal = this.#gate.renew(terminal).catch(() => undefined);
      device = await this.#open(terminal, (lock) => takeTurn(backend, terminal, lock, options), options);
      queue = new InputQueue(terminal, device, this.#gate, options);
      await new Delivery(queue).perform(script, renewal);
      return { bytesTyped: queue.bytesTyped, error: null, blindSpots: this.#gate.blindSpots };
    } catch (error) {
      return {
        bytesTyped: queue?.bytesTyped ?? 0,
        error: toReport(connectionLostError(toOnptsError(error), queue?.bytesInFlight ?? 0)),
        ...(error instanceof Refused && { refusal: error.refusal }),
      };
    } finally {
      // Not awaited: the count is final, and a lost host has closed everything anyway.
      device?.close().catch(() => undefined);
    }
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
