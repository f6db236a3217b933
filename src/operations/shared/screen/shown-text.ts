import type { WaitOptions } from '../../../core/delivery/sender.ts';
import type { Pane, ReadRequest, Screen } from '../../../emulators/emulator.ts';
import type { Pattern } from './pattern.ts';
import { formsOf, isSameScreen, linesOf, snapshotOf, type Snapshot } from './rows.ts';
import { asWaitTimeout, ScreenPoller } from './screen-poller.ts';

/** A line can scroll off between two looks. So many rows of history are searched for one. */
const ROWS_IN_PASSING = 1000;

/** Waits until a line of the pane matches, however old it is, and gives that screen, with more history than was asked for. Throws WAIT_TIMEOUT. */
export function waitForText(
  pane: Pane,
  terminalName: string,
  pattern: Pattern,
  options: WaitOptions & ReadRequest,
): Promise<Screen> {
  return new TextCondition(pane, terminalName, pattern, options).arrival().catch(asWaitTimeout);
}

/** That a pane shows a match. */
export class TextCondition {
  readonly #pane: Pane;
  readonly #pattern: Pattern;
  readonly #options: WaitOptions & ReadRequest;
  readonly #poller: ScreenPoller;
  #last: Snapshot | undefined;
  /** The lines that were out of sight at the first look. */
  #bygone: Set<string> | undefined;

  constructor(pane: Pane, terminalName: string, pattern: Pattern, options: WaitOptions & ReadRequest) {
    this.#pane = pane;
    this.#pattern = pattern;
    this.#options = options;
    this.#poller = new ScreenPoller(`${terminalName} to show ${pattern.toString()}`, options);
  }

  async arrival(): Promise<Screen> {
    for (;;) {
      if (this.#last) await this.#poller.pause();
      // The screen alone is far cheaper to read than its history.
      if (this.#last && isSameScreen(this.#last, await this.#read(0))) continue;
      const screen = await this.#matchingScreen();
      if (screen) return screen;
    }
  }

  async holds(): Promise<boolean> {
    return (await this.#matchingScreen()) !== null;
  }

  async #matchingScreen(): Promise<Screen | null> {
    const { scrollback } = this.#options;
    const { rows, top, screen } = (this.#last = await this.#read(scrollback + ROWS_IN_PASSING));
    const first = Math.max(0, top - scrollback);
    // The first of them may be cut, and so differ from what it was at the first look.
    const above = linesOf(rows.slice(0, first)).slice(top < screen.history.rows ? 1 : 0);
    const bygone = (this.#bygone ??= new Set(above.map(({ text }) => text)));
    const lines = [...above.filter(({ text }) => !bygone.has(text)), ...linesOf(rows.slice(first))];
    const matches = await this.#pattern.search(lines.flatMap(formsOf), this.#poller.wait);
    return matches.some((match) => match !== null) ? screen : null;
  }

  async #read(scrollback: number): Promise<Snapshot> {
    return snapshotOf(await this.#pane.read({ scrollback, ansi: this.#options.ansi }, this.#options));
  }
}
