import type { Backend, QueueState, Terminal } from '../core/backend.ts';
import { once } from '../core/batch.ts';
import type { Delivered, Stroke, Typist } from '../core/delivery/typist.ts';
import { toReport } from '../core/errors.ts';
import type { Activity } from '../core/survey.ts';
import type { Target } from '../core/targets/target.ts';
import type { CommandWatch } from '../core/typing/await-command.ts';
import { enforceGuards } from '../core/typing/guards.ts';
import type { Plan, Stage } from '../core/typing/plan.ts';
import type { Condition } from '../core/typing/when.ts';
import type { TypingOptions } from './options.ts';

export interface Job {
  target: Target;
  plan: Plan;
  /** Gives one terminal its copy of the input. */
  readInput: () => AsyncIterator<Uint8Array> | undefined;
  addProgress: (bytes: number) => void;
}

interface Place {
  backend: Backend;
  terminal: Terminal;
  look: () => Promise<Activity>;
}

/** One job on one terminal: the wait for `when`, the guards, the typing, and the wait for the command. */
export class TerminalTyping {
  readonly #place: Place;
  readonly #job: Job;
  readonly #options: TypingOptions;
  #watch: CommandWatch | undefined;

  constructor(place: Place, job: Job, options: TypingOptions) {
    this.#place = place;
    this.#job = job;
    this.#options = options;
  }

  /** The wait for `condition` leaves the turn to other senders, whose typing may be what brings it about. */
  async deliver(typist: Typist, condition?: Condition): Promise<Delivered> {
    for (;;) {
      const error = await condition?.arrival().then(() => null, toReport);
      if (error) return { bytesTyped: 0, error };
      const delivered = await this.#takeTurn(typist, condition);
      if (delivered) return delivered;
    }
  }

  /** With `wait`, returns when the command has ended. */
  async follow(delivered: Delivered): Promise<Delivered> {
    if (!this.#watch || delivered.error || this.#options.dryRun) return delivered;
    const error = await this.#watch.end(this.#place.look, this.#options).then(() => null, toReport);
    return { ...delivered, error };
  }

  /** Null if the condition had ended by the time that the turn came. */
  async #takeTurn(typist: Typist, condition?: Condition): Promise<Delivered | null> {
    const { timeoutMs, signal, onNotice, dryRun, force } = this.#options;
    // A send can end while its script waits for input. That wait must end too, or it would keep the process alive.
    const over = new AbortController();
    const turn = { wasTooLate: false, bytesReported: 0 };
    const script = (state: QueueState): AsyncGenerator<Stroke> =>
      this.#script(state, over.signal, async (activity) => {
        turn.wasTooLate = condition !== undefined && !(await condition.holds(await activity()));
        return !turn.wasTooLate;
      });
    const onProgress = (bytesTyped: number): void => {
      this.#job.addProgress(bytesTyped - turn.bytesReported);
      turn.bytesReported = bytesTyped;
    };
    const overtake = this.#job.plan.isInterrupt ? 'soon' : force ? 'if-stuck' : undefined;

    const delivered = await typist
      .type(this.#place.terminal, script, { timeoutMs, signal, onNotice, dryRun, overtake, onProgress })
      .finally(() => over.abort('over'));
    return turn.wasTooLate && !delivered.error ? null : delivered;
  }

  async *#script(
    state: QueueState,
    signal: AbortSignal,
    isInTime: (activity: Stage['activity']) => Promise<boolean>,
  ): AsyncGenerator<Stroke> {
    const { backend, terminal, look } = this.#place;
    const { timeoutMs, onNotice, dryRun, force, expect, wait } = this.#options;
    const { target, plan, readInput } = this.#job;
    const activity = once(look);
    if (!(await isInTime(activity))) return;

    const delayMs = dryRun ? 0 : (this.#options.delayMs ?? 0);
    const patience = { timeoutMs, signal, onNotice };
    const input = readInput();
    const stage: Stage = {
      ...patience,
      backend,
      terminalName: terminal.name,
      state,
      delayMs,
      isDryRun: dryRun,
      activity,
      look,
      input,
    };
    await enforceGuards(stage, { namedAlone: target.kind === 'names' && !target.isList, force, expect });
    if (wait) {
      const { CommandWatch } = await import('../core/typing/await-command.ts');
      this.#watch = await CommandWatch.begin(backend, await activity());
    }
    for await (const stroke of plan(stage)) {
      if (stroke !== 'drain') this.#watch?.record(stroke);
      yield stroke;
    }
  }
}
