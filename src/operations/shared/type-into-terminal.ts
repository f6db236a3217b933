import type { Backend, QueueState, Terminal } from '../../core/backend.ts';
import { once } from '../../core/batch.ts';
import type { Chunk, Delivered, Sender } from '../../core/delivery/sender.ts';
import { toReport } from '../../core/errors.ts';
import type { Activity } from '../../core/survey.ts';
import type { Target } from '../../core/targets/target.ts';
import { enforceGuards } from './guards.ts';
import type { TypingOptions } from './options.ts';
import type { Plan, SendContext } from './plan.ts';
import type { CommandWatch } from './waiting/command-watch.ts';
import type { Condition } from './waiting/when.ts';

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
  async deliver(sender: Sender, condition?: Condition): Promise<Delivered> {
    for (;;) {
      const error = await condition?.arrival().then(() => null, toReport);
      if (error) return { bytesTyped: 0, error };
      const delivered = await this.#takeTurn(sender, condition);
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
  async #takeTurn(sender: Sender, condition?: Condition): Promise<Delivered | null> {
    const { timeoutMs, signal, onNotice, dryRun, force } = this.#options;
    // A send can end while its script waits for input. That wait must end too, or it would keep the process alive.
    const over = new AbortController();
    const turn = { wasTooLate: false, bytesReported: 0 };
    const script = (state: QueueState): AsyncGenerator<Chunk> =>
      this.#script(state, over.signal, async (activity) => {
        turn.wasTooLate = condition !== undefined && !(await condition.holds(await activity()));
        return !turn.wasTooLate;
      });
    const onProgress = (bytesTyped: number): void => {
      this.#job.addProgress(bytesTyped - turn.bytesReported);
      turn.bytesReported = bytesTyped;
    };
    const overtake = this.#job.plan.isInterrupt ? 'soon' : force ? 'if-stuck' : undefined;

    const delivered = await sender
      .type(this.#place.terminal, script, { timeoutMs, signal, onNotice, dryRun, overtake, onProgress })
      .finally(() => over.abort('over'));
    return turn.wasTooLate && !delivered.error ? null : delivered;
  }

  async *#script(
    state: QueueState,
    signal: AbortSignal,
    isInTime: (activity: SendContext['activity']) => Promise<boolean>,
  ): AsyncGenerator<Chunk> {
    const { backend, terminal, look } = this.#place;
    const { timeoutMs, onNotice, dryRun, force, expect, wait } = this.#options;
    const { target, plan, readInput } = this.#job;
    const activity = once(look);
    if (!(await isInTime(activity))) return;

    const delayMs = dryRun ? 0 : (this.#options.delayMs ?? 0);
    const waitOptions = { timeoutMs, signal, onNotice };
    const input = readInput();
    const context: SendContext = {
      ...waitOptions,
      backend,
      terminalName: terminal.name,
      state,
      delayMs,
      isDryRun: dryRun,
      activity,
      look,
      input,
    };
    await enforceGuards(context, { namedAlone: target.kind === 'names' && !target.isList, force, expect });
    if (wait) {
      const { CommandWatch } = await import('./waiting/command-watch.ts');
      this.#watch = await CommandWatch.begin(backend, await activity());
    }
    for await (const chunk of plan(context)) {
      if (chunk !== 'drain') this.#watch?.record(chunk);
      yield chunk;
    }
  }
}
