import type { Backend, QueueState, Terminal } from '../../core/backend.ts';
import { once } from '../../core/batch.ts';
import type { Chunk, Delivered, Sender } from '../../core/delivery/sender.ts';
import { toReport, type SendResult } from '../../core/errors.ts';
import type { Activity } from '../../core/survey.ts';
import type { Target } from '../../core/targets/target.ts';
import type { Pane } from '../../emulators/emulator.ts';
import { enforceGuards } from './guards.ts';
import type { TypingOptions } from './options.ts';
import type { Plan, SendContext } from './plan.ts';
import type { ScreenOptions } from './screen/screen-options.ts';
import type { ScreenWatch } from './screen/screen-watch.ts';
import type { CommandWatch } from './waiting/command-watch.ts';

/** What one command types, and into which terminals. */
export interface Job {
  target: Target;
  plan: Plan;
  /** Gives one terminal its copy of the input. */
  readInput: () => AsyncIterator<Uint8Array> | undefined;
  addProgress: (bytes: number) => void;
}

export interface Destination {
  backend: Backend;
  terminal: Terminal;
  /** What runs there now. */
  look: () => Promise<Activity>;
  /** For a send that needs the screen. `findPane` throws NO_SCREEN. */
  screen?: ScreenOptions & { findPane: () => Promise<Pane> };
}

export type TerminalResult = Delivered & Pick<SendResult, 'reply' | 'typedAll'>;

/** What `when` holds the typing back for. */
interface Condition {
  arrival(): Promise<unknown>;
  holds(activity: Activity): Promise<boolean>;
}

/** One job on one terminal: the wait for `when`, the guards, the typing, and the wait for what comes of it. */
export class TerminalTyping {
  readonly #destination: Destination;
  readonly #job: Job;
  readonly #options: TypingOptions;
  #pane: Pane | undefined;
  #commandWatch: CommandWatch | undefined;
  #screenWatch: ScreenWatch | undefined;

  constructor(destination: Destination, job: Job, options: TypingOptions) {
    this.#destination = destination;
    this.#job = job;
    this.#options = options;
  }

  /** The wait for `when` leaves the turn to other senders, whose typing may be what brings it about. */
  async type(sender: Sender): Promise<Delivered> {
    try {
      this.#pane = await this.#destination.screen?.findPane();
      const condition = await this.#condition();
      for (;;) {
        await condition?.arrival();
        const delivered = await this.#takeTurn(sender, condition);
        if (delivered) return delivered;
      }
    } catch (error) {
      return { bytesTyped: 0, error: toReport(error) };
    }
  }

  /** For `wait`, `until` and `reply`. */
  async waitForEnd(delivered: Delivered): Promise<TerminalResult> {
    if (delivered.error || this.#options.dryRun) return delivered;
    const commandEnd = async (): Promise<unknown> => this.#commandWatch?.end(this.#destination.look, this.#options);
    try {
      if (this.#screenWatch) return { ...delivered, reply: await this.#screenWatch.end(commandEnd) };
      await commandEnd();
      return delivered;
    } catch (error) {
      return { ...delivered, typedAll: true, error: toReport(error) };
    }
  }

  async #condition(): Promise<Condition | undefined> {
    const { backend, terminal, look, screen } = this.#destination;
    if (screen?.whenText && this.#pane) {
      const { TextCondition } = await import('./screen/shown-text.ts');
      return new TextCondition(this.#pane, terminal.name, screen.whenText, { ...this.#options, scrollback: 0 });
    }
    if (this.#options.when === undefined) return undefined;
    const { Condition, parseWhen } = await import('./waiting/when.ts');
    return new Condition(backend.host, terminal.name, parseWhen(this.#options.when), look, this.#options);
  }

  /** Null if the condition had ended by the time that the turn came. */
  async #takeTurn(sender: Sender, condition?: Condition): Promise<Delivered | null> {
    const { timeoutMs, signal, onNotice, dryRun, force } = this.#options;
    // A send can end while its chunks wait for input. That wait must end too, or it would keep the process alive.
    const over = new AbortController();
    const turn = { wasTooLate: false, bytesReported: 0 };
    const chunks = (state: QueueState): AsyncGenerator<Chunk> =>
      this.#chunks(this.#context(state, over.signal), async (activity) => {
        turn.wasTooLate = condition !== undefined && !(await condition.holds(await activity()));
        return !turn.wasTooLate;
      });
    const onProgress = (bytesTyped: number): void => {
      this.#job.addProgress(bytesTyped - turn.bytesReported);
      turn.bytesReported = bytesTyped;
    };
    const overtake = this.#job.plan.isInterrupt ? 'soon' : force ? 'if-stuck' : undefined;

    const delivered = await sender
      .type(this.#destination.terminal, chunks, { timeoutMs, signal, onNotice, dryRun, overtake, onProgress })
      .finally(() => over.abort('over'));
    return turn.wasTooLate && !delivered.error ? null : delivered;
  }

  #context(state: QueueState, signal: AbortSignal): SendContext {
    const { backend, terminal, look } = this.#destination;
    const { timeoutMs, onNotice, dryRun, delayMs = 0 } = this.#options;
    return {
      ...{ timeoutMs, signal, onNotice, backend, state, look },
      terminalName: terminal.name,
      delayMs: dryRun ? 0 : delayMs,
      isDryRun: dryRun,
      activity: once(look),
      onLineDropped: () => this.#commandWatch?.forgetText(),
    };
  }

  async *#chunks(
    context: SendContext,
    isInTime: (activity: SendContext['activity']) => Promise<boolean>,
  ): AsyncGenerator<Chunk> {
    const { backend, screen } = this.#destination;
    const { dryRun, force, expect, wait } = this.#options;
    const { target, plan, readInput } = this.#job;
    if (!(await isInTime(() => context.activity()))) return;
    await enforceGuards(context, { namedAlone: target.kind === 'names' && !target.isList, force, expect });

    if (wait || (screen?.reply && !screen.until && screen.settleMs === undefined)) {
      const { CommandWatch } = await import('./waiting/command-watch.ts');
      this.#commandWatch = await CommandWatch.begin(backend, await context.activity());
    }
    let chunks = plan({ ...context, input: readInput() });
    if (this.#pane && screen && (screen.until || screen.reply) && !dryRun) {
      const { ScreenWatch } = await import('./screen/screen-watch.ts');
      this.#screenWatch = await ScreenWatch.begin(this.#pane, context, { ...this.#options, ...screen });
      chunks = this.#screenWatch.record(chunks, context);
    }
    for await (const chunk of chunks) {
      if (chunk !== 'drain') this.#commandWatch?.record(chunk);
      yield chunk;
    }
  }
}
