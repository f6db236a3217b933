import type { WaitOptions } from '../../../core/delivery/sender.ts';
import type { Pane, ReadRequest, Screen } from '../../../emulators/emulator.ts';
import type { Pattern } from './pattern.ts';
import { formsOf, linesOf, snapshotOf } from './rows.ts';
import { asWaitTimeout, ScreenPoller } from './screen-poller.ts';

/** Waits until a line of the pane matches, however old it is, and gives that screen. Throws WAIT_TIMEOUT. */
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
  #hasLooked = false;

  constructor(pane: Pane, terminalName: string, pattern: Pattern, options: WaitOptions & ReadRequest) {
    this.#pane = pane;
    this.#pattern = pattern;
    this.#options = options;
    this.#poller = new ScreenPoller(`${terminalName} to show ${pattern.toString()}`, options);
  }

  async arrival(): Promise<Screen> {
    for (;;) {
      if (this.#hasLooked) await this.#poller.pause();
      const screen = await this.#matchingScreen();
      if (screen) return screen;
    }
  }

  async holds(): Promise<boolean> {
    return (await this.#matchingScreen()) !== null;
  }

  async #matchingScreen(): Promise<Screen | null> {
    const { scrollback, ansi } = this.#options;
    const screen = await this.#pane.read({ scrollback, ansi }, this.#options);
    this.#hasLooked = true;
    const texts = linesOf(snapshotOf(screen).rows).flatMap(formsOf);
    const matches = await this.#pattern.search(texts, this.#poller.wait);
    return matches.some((match) => match !== null) ? screen : null;
  }
}
