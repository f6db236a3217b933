import type { Terminal } from '../../core/backend.ts';
import type { Chunk, Delivered } from '../../core/delivery/sender.ts';
import { OnptsError } from '../../core/errors.ts';
import type { Access } from '../../core/inspection.ts';
import { judgeByOwner, type Verdict } from '../../core/policy.ts';
import { Chooser } from '../../routes/chooser.ts';
import type { Machine } from '../shared/machine.ts';
import type { CommonOptions } from '../shared/options.ts';

/**
 * A dry run finds the route of each terminal that `judging` allows. It also has the last word on the verdict, since the
 * helper sees a root process that an ordinary user cannot.
 */
export async function dryRuns(
  { backend, isRoot }: Machine,
  access: Access,
  terminals: Terminal[],
  judging: Promise<Map<string, Verdict>>,
  options: CommonOptions,
): Promise<Map<string, Partial<Delivered>>> {
  const candidates = terminals.filter((terminal) => judgeByOwner(access, terminal)?.allowed !== false);
  const allowedOnes = async (): Promise<Terminal[]> => {
    const verdicts = await judging;
    return candidates.filter(({ name }) => verdicts.get(name)?.allowed);
  };
  // Root needs none where a terminal that exists can always be typed into.
  const isCertain = isRoot && candidates.every(({ session }) => session === undefined);
  if (candidates.length === 0 || (isCertain && !(await backend.injector.obstacle())))
    return new Map((await allowedOnes()).map(({ name }) => [name, { route: 'root' }]));

  const chooser = new Chooser(access, candidates, options);
  const nothing = (): AsyncIterator<Chunk> => ({ next: () => Promise.resolve({ done: true, value: undefined }) });
  const { signal, timeoutMs } = options;
  const tryOne = async (terminal: Terminal): Promise<[string, Delivered]> => [
    terminal.name,
    await chooser.type(terminal, nothing, { dryRun: true, signal, timeoutMs }),
  ];
  // The helper starts while the processes are still being judged. Whatever fails now fails again in the dry run.
  await chooser.assertSetUp().catch(() => undefined);
  const outcomes = await allowedOnes()
    .then((allowed) => Promise.all(allowed.map(tryOne)))
    .finally(() => chooser.close());

  const errors = outcomes.flatMap(([, { error, refusal }]) =>
    error && !refusal && error.code !== 'HANGUP' ? [error] : [],
  );
  const fatal = errors.find(({ code }) => ['TIMEOUT', 'INTERRUPTED', 'HOST_UNREACHABLE'].includes(code));
  if (fatal) throw new OnptsError(fatal.code, fatal.message);
  for (const message of new Set(errors.map((error) => error.message))) options.onNotice?.(message);
  return new Map(outcomes.map(([name, outcome]) => [name, outcome.error ? { refusal: outcome.refusal } : outcome]));
}
