import { OnptsError, toReport, type SendResult } from '../core/errors.ts';
import { parseTarget, type Target } from '../core/targets/target.ts';
import { isWaitFailure, type Plan } from '../core/typing/plan.ts';
import { assertDuration, hostNames, onEachMachine, type Reach } from './fleet.ts';
import { chunksOf } from './input.ts';
import type { Machine } from './machine.ts';
import { typeOnMachine } from './machine-typing.ts';
import type { Input, TypingOptions } from './options.ts';

export interface Typed {
  results: SendResult[];
}

/** What `send`, `keys` and `cd` share. If any target fails it rejects, with every target's result on the error. */
export async function typeInto(
  targetText: string | number,
  planFor: (machine: Machine) => Plan | Promise<Plan>,
  options: TypingOptions & Reach & { input?: Input },
): Promise<Typed> {
  const chunks = options.input === undefined ? undefined : chunksOf(options.input);
  const source = options.dryRun ? undefined : chunks;
  const target = parseTarget(String(targetText));
  assertDuration('The delay', options.delayMs);
  const hasOneReader = hostNames(options.host).length === 1 && !mayMatchSeveral(target, options);
  const spool = source && !hasOneReader ? new (await import('./spool.ts')).Spool(source) : undefined;
  let total = 0;
  const shared = {
    target,
    readInput: () => spool?.read() ?? source,
    addProgress: (bytes: number) => options.onProgress?.((total += bytes)),
  };

  const outcomes = await onEachMachine(options, async (machine, local) =>
    typeOnMachine(machine, { ...shared, plan: await planFor(machine) }, local),
  ).finally(() => spool?.close());
  if (outcomes.length === 1 && outcomes[0]?.error) throw outcomes[0].error;

  const results = outcomes.flatMap(
    ({ host, value, error }) => value ?? [{ host, name: null, route: null, bytesTyped: 0, error: toReport(error) }],
  );
  const failures = results.flatMap(({ error }) => error ?? []);
  const worst = failures.find(({ code }) => !isWaitFailure(code)) ?? failures[0];
  if (worst) throw Object.assign(new OnptsError(worst.code, worst.message), { results });
  return { results };
}

export function mayMatchSeveral(target: Target, { each }: TypingOptions): boolean {
  if (target.kind === 'names') return target.isList;
  return 'value' in target ? each === true : target.kind !== 'pid';
}
