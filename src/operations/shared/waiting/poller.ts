import type { WaitOptions } from '../../../core/delivery/sender.ts';
import { Wait } from '../../../core/delivery/wait.ts';
import { examine, type Activity } from '../../../core/survey.ts';
import { now } from '../../../core/time.ts';

const BETWEEN_LOOKS_MS = 15;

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
   * instant, and a shell rests for a moment between reading a line and acting on it.
   */
  async until<Finding>(
    find: (activity: Activity) => Promise<Finding | undefined> | Finding | undefined,
    looks: number,
    confirmAfterMs = 0,
  ): Promise<Finding> {
    for (let last: Finding | undefined, agreed = 0; ;) {
      const began = now();
      const finding = await find(await examine(await this.#look()));
      agreed = finding === last ? agreed + 1 : 1;
      last = finding;
      // On a crowded host a look is costly, so rest in proportion.
      if (finding === undefined)
        await this.#wait.pause(Math.max(agreed > 2 ? BETWEEN_LOOKS_MS : 1, 4 * (now() - began)));
      else if (agreed >= looks) return finding;
      else if (confirmAfterMs > 0) await this.#wait.pause(confirmAfterMs);
    }
  }

  /** For a finding that did not last. */
  pause(): Promise<void> {
    return this.#wait.pause(BETWEEN_LOOKS_MS);
  }
}
