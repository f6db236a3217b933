import type { WaitOptions } from '../../../core/delivery/sender.ts';
import type { Activity } from '../../../core/survey.ts';
import type { Pane } from '../../../emulators/emulator.ts';
import type { SendContext } from '../plan.ts';
import { Baseline, type Comparison } from './baseline.ts';
import { separateEcho, type Output } from './echo.ts';
import { promptIn } from './prompts.ts';
import { isSameScreen, snapshotOf, textLeftOfCursor, type Snapshot } from './rows.ts';
import type { TypedLines } from './typed-lines.ts';

/** The rows of history by which the earlier screen is found again, once a full history has moved. */
const ANCHOR_ROWS = 100;
/** Each echo takes a row. So only the last lines can be in sight, and those still unread when the typing ended. */
const MOST_UNREAD_LINES = 500;

/** One look at the screen, and what it holds of the program's output. */
export interface View extends Output {
  now: Snapshot;
  /** Why it does not hold the whole answer, if it does not. */
  loss?: string;
}

/** Reads what a program has written on one pane since a first look. */
export class OutputReader {
  readonly before: Snapshot;
  readonly #pane: Pane;
  readonly #options: WaitOptions;
  readonly #activity: Activity;
  readonly #look: () => Promise<Activity>;
  readonly #alternate: Baseline;
  #main: Baseline;
  /** The main screen was, or may have been, behind a full-screen program, and has not been seen yet. */
  #isMainUnseen: boolean;
  #hasMissedOutput = false;
  #scrollback = 2 * ANCHOR_ROWS;
  #last: View | undefined;
  #isStill = false;

  static async begin(pane: Pane, context: SendContext, options: WaitOptions): Promise<OutputReader> {
    const request = { scrollback: ANCHOR_ROWS };
    const [activity, before] = await Promise.all([context.activity(), pane.read(request, options)]);
    const main = before.alternate ? await pane.read({ ...request, main: true }, options) : before;
    return new OutputReader(pane, options, {
      activity,
      look: () => context.look(),
      before: snapshotOf(before),
      main: snapshotOf(main),
    });
  }

  private constructor(
    pane: Pane,
    options: WaitOptions,
    {
      activity,
      look,
      before,
      main,
    }: { activity: Activity; look: () => Promise<Activity>; before: Snapshot; main: Snapshot },
  ) {
    this.before = before;
    this.#pane = pane;
    this.#options = options;
    this.#activity = activity;
    this.#look = look;
    this.#main = new Baseline(main);
    this.#alternate = new Baseline(before.screen.alternate ? before : { ...before, rows: [], top: 0 });
    this.#isMainUnseen =
      main.screen.alternate ?? (activity.state !== 'idle' && activity.queue?.modes.lineMode === false);
  }

  async read(typed: TypedLines): Promise<View> {
    const last = this.#last;
    // The screen alone is far cheaper to read than its history.
    if (last && this.#isStill && isSameScreen(last.now, await this.#snapshot(0))) return last;
    this.#last = await this.#view(typed);
    this.#isStill = last !== undefined && isSameScreen(last.now, this.#last.now);
    return this.#last;
  }

  async #snapshot(scrollback: number): Promise<Snapshot> {
    return snapshotOf(await this.#pane.read({ scrollback }, this.#options));
  }

  async #view(typed: TypedLines): Promise<View> {
    const now = await this.#snapshot(this.#scrollback);
    const comparison = await this.#compare(now);
    if (!comparison) {
      const grown = now.screen.history.rows - this.before.screen.history.rows;
      this.#scrollback = Math.max(4 * this.#scrollback, grown + 2 * ANCHOR_ROWS);
      return this.#view(typed);
    }
    const { rows, cursorRow, screen } = this.before;
    const prompt = screen.alternate ? '' : textLeftOfCursor(rows[cursorRow]);
    const output = separateEcho(comparison, {
      typed: typed.all(comparison.rows.length + MOST_UNREAD_LINES),
      prompt,
      barePrompt: promptIn(prompt, rows.slice(0, cursorRow)),
      size: now.screen,
      isFullScreen: now.screen.alternate === true,
    });
    return { ...output, now, loss: this.#lossIn(now, output) };
  }

  async #compare(now: Snapshot): Promise<Comparison | null> {
    if (now.screen.alternate) return this.#alternate.compare(now);
    const comparison = this.#main.compare(now);
    if (!comparison || !this.#isMainUnseen || !(await this.#hasLeftFullScreen(comparison))) return comparison;
    // Nothing tells the older text of this screen from what was written a moment ago.
    [this.#main, this.#isMainUnseen, this.#hasMissedOutput] = [new Baseline(now), false, true];
    return this.#main.compare(now);
  }

  /** Where the emulator does not tell, the sign is that the text and the program in front are both gone. */
  async #hasLeftFullScreen({ isReplaced }: Comparison): Promise<boolean> {
    if (this.before.screen.alternate) return true;
    if (!isReplaced) return false;
    const { foreground, queue } = await this.#look();
    return foreground?.[0]?.pid !== this.#activity.foreground?.[0]?.pid || queue?.modes.lineMode === true;
  }

  #lossIn(now: Snapshot, { origin, lacksEcho }: Output): string | undefined {
    if (now.screen.alternate) return 'a full-screen program is up, which writes no lines';
    if (this.#hasMissedOutput) return 'a full-screen program hid the screen at the start';
    if (this.#main.hasMissedOutput) return 'the window was resized';
    return origin === null || lacksEcho
      ? 'its start has scrolled out of the history, or the screen was cleared'
      : undefined;
  }
}
