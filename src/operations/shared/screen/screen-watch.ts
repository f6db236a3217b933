import type { Chunk, WaitOptions } from '../../../core/delivery/sender.ts';
import { OnptsError, type ErrorCode } from '../../../core/errors.ts';
import { now } from '../../../core/time.ts';
import type { Pane } from '../../../emulators/emulator.ts';
import type { SendContext } from '../plan.ts';
import { answerIn, endsInPrompt, outputLines, type OutputLine } from './answer.ts';
import { lineByLine } from './line-by-line.ts';
import { OutputReader, type View } from './output-reader.ts';
import type { Pattern } from './pattern.ts';
import { formsOf, isSameScreen, type Snapshot } from './rows.ts';
import type { ScreenOptions } from './screen-options.ts';
import { asWaitTimeout, ScreenPoller } from './screen-poller.ts';
import { TypedLines } from './typed-lines.ts';

/** How long a screen without a known prompt must be still to hold all that a finished command wrote. */
const CATCH_UP_MS = 150;
/** The same, before the answer is given up for lost. */
const LAST_CHANCE_MS = 1000;

/** Follows one pane from before the typing until the program has answered. */
export class ScreenWatch {
  readonly #reader: OutputReader;
  readonly #name: string;
  readonly #options: WaitOptions & ScreenOptions;
  readonly #typed = new TypedLines();
  /** The screen with the prompt at which the last line was typed. */
  #prompted: Snapshot;

  private constructor(reader: OutputReader, terminalName: string, options: WaitOptions & ScreenOptions) {
    this.#reader = reader;
    this.#name = terminalName;
    this.#options = options;
    this.#prompted = reader.before;
  }

  static async begin(pane: Pane, context: SendContext, options: WaitOptions & ScreenOptions): Promise<ScreenWatch> {
    return new ScreenWatch(await OutputReader.begin(pane, context, options), context.terminalName, options);
  }

  /** All that is typed must pass through this. */
  record(chunks: AsyncIterable<Chunk>, context: SendContext): AsyncGenerator<Chunk> {
    return lineByLine(chunks, context, this.#typed, () => this.#hasNewPrompt());
  }

  /** Waits as the options say, or else for `commandEnd`. Gives the answer, if that was asked for. */
  async end(commandEnd: () => Promise<unknown>): Promise<string | undefined> {
    const { until, reply, settleMs } = this.#options;
    try {
      if (until) {
        const { view, line } = await this.#match(until);
        return reply ? this.#answer(view, line) : undefined;
      }
      return this.#answer(await (settleMs === undefined ? this.#finished(commandEnd) : this.#settled(settleMs)));
    } catch (error) {
      if (hasCode(error, 'EMULATOR_FAILED')) throw new OnptsError('WAIT_UNSEEN', error.message, { cause: error });
      if (!hasCode(error, 'HANGUP')) return asWaitTimeout(error);
      if (!until) throw new OnptsError('REPLY_LOST', `${this.#name} has closed, and its reply is gone with it.`);
      throw new OnptsError('WAIT_UNSEEN', `${this.#name} closed before onpts saw a match of ${until.toString()}.`);
    }
  }

  /** A screen that cannot be read must not break off the typing. The wait that follows reports it. */
  async #hasNewPrompt(): Promise<boolean> {
    const view = await this.#reader.read(this.#typed).catch((error: unknown) => {
      if (!hasCode(error, 'EMULATOR_FAILED')) throw error;
    });
    if (!view || !endsInPrompt(view) || isSameScreen(view.now, this.#prompted)) return false;
    this.#prompted = view.now;
    return true;
  }

  async #match(pattern: Pattern): Promise<{ view: View; line: OutputLine }> {
    const poller = new ScreenPoller(`${this.#name} to write a line that matches ${pattern.toString()}`, this.#options);
    for (; ; await poller.pause()) {
      const view = await this.#reader.read(this.#typed);
      const tried = outputLines(view).flatMap((line) => formsOf(line).map((text) => ({ line, text })));
      const matches = await pattern.search(
        tried.map(({ text }) => text),
        poller.wait,
      );
      const found = tried.find(({ line }, index) => {
        const match = matches[index] ?? null;
        return match !== null && !(line.isDoubtful && this.#typed.include(match));
      });
      if (found) return { view, line: found.line };
    }
  }

  async #finished(commandEnd: () => Promise<unknown>): Promise<View> {
    await commandEnd().catch((error: unknown) => {
      if (!hasCode(error, 'WAIT_UNSEEN') || this.#typed.all()[0]?.reader !== 'relay') throw error;
      throw new OnptsError(
        error.code,
        `${error.message}\nFor a reply from there, add --settle 500 or --until PATTERN.`,
      );
    });
    // The emulator may not have taken in all of the output yet.
    return this.#still((view) => (view.loss ? LAST_CHANCE_MS : endsInPrompt(view) ? 0 : CATCH_UP_MS));
  }

  #settled(settleMs: number): Promise<View> {
    // Behind a slow link, the screen is also still while a line is on its way.
    const hasEnter = this.#typed.all().some(({ end }) => end !== '');
    const isAwaited = ({ now }: View): boolean =>
      hasEnter && !now.screen.alternate && isSameScreen(now, this.#reader.before);
    return this.#still((view) => (isAwaited(view) ? Infinity : settleMs));
  }

  /** Waits until the screen has been still for as long as `stillnessMs` asks of it. */
  async #still(stillnessMs: (view: View) => number): Promise<View> {
    const poller = new ScreenPoller(`the screen of ${this.#name} to be still`, this.#options);
    let view = await this.#reader.read(this.#typed);
    for (let since = now(), stillMs = 0; stillMs < stillnessMs(view);) {
      await poller.pause(stillnessMs(view) - (now() - since));
      const [askedAt, last] = [now(), view];
      view = await this.#reader.read(this.#typed);
      if (isSameScreen(view.now, last.now)) stillMs = askedAt - since;
      else [since, stillMs] = [now(), 0];
    }
    return view;
  }

  #answer(view: View, lastLine?: OutputLine): string {
    if (!view.loss) return answerIn(view, this.#reader.before, lastLine);
    const remedy = `To see what is there: onpts read --scrollback all ${this.#name}`;
    throw new OnptsError('REPLY_LOST', `Cannot give the whole reply of ${this.#name}: ${view.loss}.\n${remedy}`);
  }
}

function hasCode<Code extends ErrorCode>(error: unknown, code: Code): error is OnptsError & { code: Code } {
  return error instanceof OnptsError && error.code === code;
}
