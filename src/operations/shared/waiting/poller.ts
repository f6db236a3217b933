import type { WaitOptions } from '../../../core/delivery/sender.ts';
import { Wait } from '../../../core/delivery/wait.ts';
import { examine, type Activity } from '../../../core/survey.ts';
import { now } from '../../../core/time.ts';

const BETWEEN_LOOKS_MS = 15;
/**
 * An event loop can sleep with a line that it has read and not yet run, and looks then as it does at its prompt.
 * nushell's does so for 100 ms, in case the line is the start of a paste.
 */
export const HELD_LINE_MS = 150;

/** Looks at a terminal again and again, within one timeout. */
export class Poller {
  readonly #look: () => Promise<Activity>;
  readonly #wait: Wait;

  /** `awaited` completes "waiting for ...". */
  constructor(awaited: string, look: () => Promise<Activity>, waitOptions: WaitOptions) {
    this.#look = look;
    this.#wait = new Wait(awaited, waitOptions);
  }

  /**
   * The first finding that `looks` looks in a row agree on. One look can mislead: its parts are not taken at one
   * instant, and a program may rest for a moment between reading a line and acting on it.
   */
  async until<Finding>(
    find: (activity: Activity) => Promise<Finding | undefined> | Finding | undefined,
    looks: number,
    confirmAfterMs: (finding: Finding, activity: Activity) => number = () => 0,
  ): Promise<Finding> {
    for (let last: Finding | undefined, agreed = 0; ;) {
      const began = now();
      const activity = await examine(await this.#look());
      const finding = await find(activity);
      agreed = finding === last ? agreed + 1 : 1;
      last = finding;
      if (finding === undefined) {
        // On a crowded host a look is costly, so rest in proportion, once it is clear that the wait is no short one.
        await this.#wait.pause(agreed > 2 ? Math.max(BETWEEN_LOOKS_MS, 4 * (now() - began)) : 1);
        continue;
      }
      if (agreed >= looks) return finding;
      const pauseMs = confirmAfterMs(finding, activity);
      if (pauseMs > 0) await this.#wait.pause(pauseMs);
    }
  }

  /** For a finding that did not last. */
  pause(): Promise<void> {
    return this.#wait.pause(BETWEEN_LOOKS_MS);
  }
}
