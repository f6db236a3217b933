import { OnptsError, usageError, type SendResult } from '../../core/errors.ts';
import { TARGET_FORMS } from '../../core/targets/target.ts';
import { countOf } from '../../core/text.ts';
import type { TypingOptions } from '../../operations/shared/options.ts';
import { isWaitFailure } from '../../operations/shared/plan.ts';
import type { Typed } from '../../operations/shared/type-into-targets.ts';
import { interruptibly } from '../interruption.ts';
import { complain, EXIT, print, printJson, tell } from '../output/streams.ts';
import { typingOptions, type TypingFlags } from './options.ts';
import { Progress } from './progress.ts';

/** What `send`, `keys` and `cd` share: options, progress, the report and the exit status. */
export async function performTyping(
  flags: TypingFlags,
  target: string | undefined,
  type: (target: string, options: TypingOptions) => Promise<Typed>,
): Promise<number> {
  if (target === undefined)
    throw usageError(`Name a target: ${TARGET_FORMS}.\n"onpts list" shows the terminals, and "onpts --help" the rest.`);
  const options = typingOptions(flags);

  const progress = new Progress();
  options.onNotice = (message) => progress.tell(message);
  options.onProgress = (bytesTyped) => progress.update(bytesTyped);
  const { results } = await interruptibly((signal) => type(target, { ...options, signal }))
    .catch((error: unknown) => {
      if (error instanceof OnptsError && error.results.length > 0) return error;
      throw error;
    })
    .finally(() => progress.end());

  if (flags.json) printJson({ results });
  else report(results, options.dryRun);
  return exitStatusOf(results);
}

export function exitStatusOf(results: SendResult[]): number {
  const codes = results.flatMap(({ error }) => error?.code ?? []);
  if (codes.length === 0) return EXIT.done;
  if (codes.every(isWaitFailure)) return EXIT.waitTimedOut;
  // After a lost connection nobody can say that nothing was typed.
  return results.some(({ bytesTyped, error }) => !error || bytesTyped > 0 || error.code === 'CONNECTION_LOST')
    ? EXIT.part
    : EXIT.nothing;
}

function report(results: SendResult[], dryRun: boolean | undefined): void {
  const label = ({ host, name }: SendResult): string => (host === null ? `${name}` : `${name} on ${host}`);
  for (const result of results) {
    const { bytesTyped, error } = result;
    if (!error) continue;
    const extent = isWaitFailure(error.code) ? 'all' : 'only part:';
    complain(
      bytesTyped > 0
        ? `${error.message}\nTyped ${extent} ${countOf(bytesTyped, 'byte')} into ${label(result)}.`
        : error.message,
    );
  }
  const done = results.filter(({ error }) => !error).map(label);
  if (dryRun) print(...done.map((name) => `Would type into ${name}.`));
  else if (done.length > 0 && done.length < results.length) tell(`Typed everything into ${done.join(', ')}.`);
}
