import { isSameIdentity, type OpenTerminal, type Terminal } from '../backend.ts';
import { hangupError, toOnptsError, toReport } from '../errors.ts';
import type { Standpoint } from '../inspection.ts';
import { connectionLostError, Delivery } from './delivery.ts';
import { Gate } from './gate.ts';
import type { Delivered, DeliveryOptions, Script, Typist } from './typist.ts';
import { Wait } from './wait.ts';

/** Types through a backend whose host is root. */
export class DirectTypist implements Typist {
  readonly #standpoint: Standpoint;
  readonly #terminals: Map<string, Terminal>;
  readonly #gate: Gate;

  /** `terminals` are those that the standpoint's origin was compared with. No other can be typed into. */
  constructor(standpoint: Standpoint, terminals: Terminal[]) {
    this.#standpoint = standpoint;
    this.#terminals = new Map(terminals.map((terminal) => [terminal.name, terminal]));
    this.#gate = new Gate(standpoint);
  }

  async type(
    wanted: Pick<Terminal, 'name' | 'identity'>,
    script: Script,
    options: DeliveryOptions,
  ): Promise<Delivered> {
    let device: OpenTerminal | undefined;
    let delivery: Delivery | undefined;
    try {
      const terminal = this.#terminals.get(wanted.name);
      if (!terminal) throw hangupError(wanted.name);
      // Judged first, so that a terminal that is refused is never even opened.
      await this.#gate.renew(terminal);
      if (!isSameIdentity(terminal.identity, wanted.identity)) throw hangupError(wanted.name);

      device = await this.#standpoint.backend.injector.open(
        terminal,
        async (lock) => {
          const wait = new Wait(`another sender to finish with ${terminal.name}`, options);
          while (!options.dryRun && !(await lock.tryLock())) await wait.pause();
        },
        'type',
      );
      delivery = new Delivery(terminal, device, this.#gate, options);
      await delivery.perform(script);
      return { bytesTyped: delivery.bytesTyped, error: null };
    } catch (error) {
      return {
        bytesTyped: delivery?.bytesTyped ?? 0,
        error: toReport(connectionLostError(toOnptsError(error), delivery?.bytesInFlight ?? 0)),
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
