import type { ProcessTable, Terminal, TypingBackend } from '../backend.ts';
import { batched } from '../batch.ts';
import { hangupError, OnptsError } from '../errors.ts';
import { lookAgain } from '../identity.ts';
import { inspect, scanFor, type Access } from '../inspection.ts';
import { judgeByOwner, type BlindSpot, type Refusal, type Verdict } from '../policy.ts';
import { now } from '../time.ts';

const VERDICT_LIFE_MS = 100;

/** The policy's no. Its message is only a stopgap, for the command of onpts 0.1, which cannot word the data. */
export class Refused extends OnptsError {
  readonly refusal: Refusal;

  constructor(terminalName: string, refusal: Refusal) {
    const subject = 'pid' in refusal ? `process ${refusal.pid}` : 'it';
    super('PERMISSION_DENIED', `Permission denied for ${terminalName}: ${subject} fails the check "${refusal.rule}".`);
    this.refusal = refusal;
  }
}

/** Keeps the policy's verdicts fresh for the terminals of one run, which share their scans. */
export class Gate {
  readonly access: Access<TypingBackend>;
  /** Not by name, which may have gone to another terminal since. */
  readonly #allowedAt = new WeakMap<Terminal, number>();
  readonly #inspect = batched((terminals: Terminal[]) => this.inspect(terminals));
  /** How long the last check took. */
  checkMs = 0;
  /** What the last check that allowed anything could not see. */
  blindSpots: BlindSpot[] | undefined;

  constructor(access: Access<TypingBackend>) {
    this.access = access;
  }

  isOpen(terminal: Terminal, lifeMs = VERDICT_LIFE_MS): boolean {
    if (judgeByOwner(this.access, terminal)?.allowed) return true;
    return now() - (this.#allowedAt.get(terminal) ?? -Infinity) < lifeMs;
  }

  /** Throws unless the terminal is allowed, checking again if the verdict has aged. Typing never goes by a longer `lifeMs`. */
  async renew(terminal: Terminal, lifeMs = VERDICT_LIFE_MS): Promise<void> {
    if (this.isOpen(terminal, lifeMs)) return;
    const verdict = judgeByOwner(this.access, terminal) ?? (await this.#inspect(terminal)).get(terminal.name);
    if (!verdict) throw hangupError(terminal.name);
    if (!verdict.allowed) throw new Refused(terminal.name, verdict.refusal);
  }

  /** `scanned` has only just been scanned, with the holders. */
  async inspect(terminals: Terminal[], scanned?: ProcessTable): Promise<Map<string, Verdict>> {
    const began = now();
    const table = scanned ?? (await scanFor(this.access, terminals));
    const look = (): Promise<(Terminal | null)[]> =>
      Promise.all(terminals.map((terminal) => lookAgain(this.access.backend.naming, terminal)));
    // A look after the scan shows that the scan was of these very terminals.
    const [verdicts, afterScan] = await Promise.all([inspect(this.access, terminals, table), look()]);
    // One that has closed even later is reported as gone, and not as refused.
    const current = [...verdicts.values()].every(({ allowed }) => allowed) ? afterScan : await look();
    const ended = now();
    this.checkMs = ended - began;

    terminals.forEach((known, index) => {
      const { name } = known;
      const terminal = current[index];
      // The device may have changed hands since the send began.
      const verdict = terminal && (judgeByOwner(this.access, terminal) ?? verdicts.get(name));
      if (verdict) verdicts.set(name, verdict);
      else verdicts.delete(name);
      if (verdict?.allowed) this.blindSpots = verdict.blindSpots;
      this.#allowedAt.set(known, verdict?.allowed ? ended : -Infinity);
    });
    return verdicts;
  }
}
