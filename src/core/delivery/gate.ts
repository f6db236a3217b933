import type { Terminal } from '../backend.ts';
import { batched } from '../batch.ts';
import { hangupError, OnptsError } from '../errors.ts';
import { inspect, verdictAtSight, type Standpoint } from '../inspection.ts';
import { refusalMessage, type Verdict } from '../policy.ts';
import { now } from '../time.ts';

const VERDICT_LIFE_MS = 100;

/** Keeps the policy's verdicts fresh for the terminals of one run, which share their scans. */
export class Gate {
  readonly #standpoint: Standpoint;
  readonly #allowedAt = new Map<string, number>();
  readonly #inspect = batched((terminals: Terminal[]) => this.#inspectAll(terminals));
  /** How long the last check took. */
  checkMs = 0;

  constructor(standpoint: Standpoint) {
    this.#standpoint = standpoint;
  }

  isOpen(terminal: Terminal): boolean {
    if (verdictAtSight(this.#standpoint, terminal)?.allowed) return true;
    return now() - (this.#allowedAt.get(terminal.name) ?? -Infinity) < VERDICT_LIFE_MS;
  }

  /** Throws unless the terminal is allowed, checking again if the verdict has aged. */
  async renew(terminal: Terminal): Promise<void> {
    if (this.isOpen(terminal)) return;
    const verdict = verdictAtSight(this.#standpoint, terminal) ?? (await this.#inspect(terminal)).get(terminal.name);
    if (!verdict) throw hangupError(terminal.name);
    if (!verdict.allowed) throw new OnptsError('PERMISSION_DENIED', refusalMessage(terminal.name, verdict.reason));
  }

  async #inspectAll(terminals: Terminal[]): Promise<Map<string, Verdict>> {
    const began = now();
    const { naming } = this.#standpoint.backend;
    const [verdicts, current] = await Promise.all([
      inspect(this.#standpoint, terminals),
      Promise.all(terminals.map(({ name }) => naming.find(name))),
    ]);
    const ended = now();
    this.checkMs = ended - began;

    terminals.forEach(({ name }, index) => {
      const terminal = current[index];
      // The device may have changed hands since the send began.
      const verdict = terminal && (verdictAtSight(this.#standpoint, terminal) ?? verdicts.get(name));
      if (verdict) verdicts.set(name, verdict);
      else verdicts.delete(name);
      this.#allowedAt.set(name, verdict?.allowed ? ended : -Infinity);
    });
    return verdicts;
  }
}
