import type { Command, Interfaces } from '@oclif/core';
import * as Flags from '@oclif/core/flags';
import type { SendResult } from '../core/errors.ts';
import { countOf } from '../core/text.ts';
import type { ReplyOptions, TypingOptions } from '../operations/shared/options.ts';
import type { Typed } from '../operations/shared/type-into-targets.ts';
import { BaseCommand } from './base-command.ts';
import { choice, duration, typingFlags, typingOptions } from './flags.ts';
import { labelled, labelOf } from './output/describe.ts';
import { progress } from './output/progress.ts';
import { complain, EXIT, tell } from './output/streams.ts';

export const waitFlag = Flags.boolean({ summary: 'Return when the command typed has finished.' });

/** Of the commands that type the user's own text or keys. */
export const keyboardFlags = {
  wait: waitFlag,
  until: choice({
    helpValue: 'PATTERN',
    completions: [],
    summary: 'Return when the program writes a line that matches this regular expression.',
  }),
  reply: Flags.boolean({ summary: 'Print what the program writes in answer.' }),
  settle: duration({
    unit: 'ms',
    helpValue: 'MS',
    summary: 'End the reply once the screen has been still this long, as is needed behind ssh.',
  }),
  delay: duration({ unit: 'ms', helpValue: 'MS', summary: 'Pause between characters.' }),
  force: Flags.boolean({
    summary: 'Type into password prompts too, and go ahead of a stuck sender. It never overrides the policy.',
  }),
  ...typingFlags,
};

/** What `send`, `keys` and `cd` share: options, progress, the report and the exit status. */
export abstract class TypingCommand<T extends typeof Command> extends BaseCommand<T> {
  static override enableJsonFlag = true;
  static override optionsEndAtTarget = true;
  static override exitStatuses = {
    0: 'Everything was typed.',
    1: 'Nothing was typed: bad usage, no such terminal, denied, or --when timed out.',
    3: 'Part was typed: some bytes, or some targets.',
    4: 'Everything was typed, but the wait after it timed out, was stopped or cannot see its end.',
  };

  protected async type(operation: (options: TypingOptions & ReplyOptions) => Promise<Typed>): Promise<Typed> {
    const flags = this.flags as unknown as Interfaces.InferredFlags<typeof keyboardFlags>;
    const { wait, until, reply, force, settle: settleMs, delay: delayMs } = flags;
    const options = { ...typingOptions(flags), wait, until, reply, force, settleMs, delayMs };
    progress.onBytesTyped(0);
    const results = await this.resultsOf((signal) =>
      operation({ ...options, signal, onProgress: progress.onBytesTyped }),
    );

    if (!this.jsonEnabled()) this.#report(results, flags['dry-run']);
    this.exitStatus = exitStatusOf(results);
    return { results };
  }

  #report(results: SendResult[], isDryRun: boolean): void {
    for (const result of results) {
      const { bytesTyped, reply, typedAll, error } = result;
      if (reply) this.log(labelled(reply, result, results));
      if (!error) continue;
      const extent = typedAll ? 'all' : 'only part:';
      const typed = `\nTyped ${extent} ${countOf(bytesTyped, 'byte')} into ${labelOf(result)}.`;
      complain(error.message + (bytesTyped > 0 ? typed : ''));
    }
    const done = results.filter(({ error }) => !error).map(labelOf);
    if (isDryRun) for (const name of done) this.log(`Would type into ${name}.`);
    else if (done.length > 0 && done.length < results.length) tell(`Typed everything into ${done.join(', ')}.`);
  }
}

export function exitStatusOf(results: SendResult[]): number {
  const failed = results.filter(({ error }) => error);
  if (failed.length === 0) return EXIT.done;
  if (failed.every(({ typedAll }) => typedAll)) return EXIT.waitTimedOut;
  // After a lost connection nobody can say that nothing was typed.
  return results.some(({ bytesTyped, error }) => !error || bytesTyped > 0 || error.code === 'CONNECTION_LOST')
    ? EXIT.part
    : EXIT.nothing;
}
