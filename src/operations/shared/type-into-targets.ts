import { isSameIdentity, type Backend, type Terminal } from '../../core/backend.ts';
import { batched } from '../../core/batch.ts';
import type { Delivered } from '../../core/delivery/sender.ts';
import { hangupError, OnptsError, toReport, type SendResult } from '../../core/errors.ts';
import { judgeByOwner } from '../../core/policy.ts';
import { survey, type Activity } from '../../core/survey.ts';
import { parseTarget, type Target } from '../../core/targets/target.ts';
import { assertDuration, hostNames, onEachMachine, onHost, type Reach } from './fleet.ts';
import { chunksOf } from './input.ts';
import type { Machine } from './machine.ts';
import type { Input, TypingOptions } from './options.ts';
import { isWaitFailure, type Plan } from './plan.ts';
import { TerminalTyping, type Job } from './type-into-terminal.ts';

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

/** Does a job on all of one machine's targets at once, so that a stuck one holds back no other. */
export async function typeOnMachine(machine: Machine, job: Job, options: TypingOptions): Promise<SendResult[]> {
  const { backend, host } = machine;
  const when = options.when === undefined ? undefined : await import('./waiting/when.ts');
  const awaitedProgram = when?.parseWhen(options.when) ?? null;
  const query = { target: job.target, purpose: options.each ? 'each' : 'one', onNotice: options.onNotice } as const;
  const { access, terminals, missing } = await machine.resolve(query);
  const sender = await machine.sender(access, terminals, options.via);

  const lookAt = looker(backend);
  const typed = await Promise.all(
    terminals.map(async (terminal) => {
      const look = (): Promise<Activity> => lookAt(terminal);
      const typing = new TerminalTyping({ backend, terminal, look }, job, options);
      // No state of another's terminal, or of the caller's own, is worth waiting for.
      const isHopeless = judgeByOwner(access, terminal)?.allowed === false;
      const condition =
        when && !isHopeless ? new when.Condition(host, terminal.name, awaitedProgram, look, options) : undefined;
      return { name: terminal.name, typing, delivered: await typing.deliver(sender, condition) };
    }),
  ).finally(() => sender.close());

  const result = (name: string, { route, bytesTyped, error }: Delivered): SendResult => ({
    host: host.name,
    name,
    route: route ?? null,
    bytesTyped,
    error: error && { code: error.code, message: onHost(host.name, error.message) },
  });
  const finished = typed.map(async ({ name, typing, delivered }) => result(name, await typing.follow(delivered)));
  return [
    ...(await Promise.all(finished)),
    ...missing.map(({ name, error }) => result(name, { bytesTyped: 0, error: toReport(error) })),
  ];
}

/** Says what runs on a terminal now, or throws HANGUP. Looks that come in the same moment share one scan. */
function looker(backend: Backend): (terminal: Terminal) => Promise<Activity> {
  const surveyTogether = batched((among: Terminal[]) => survey(backend, among));
  return async (terminal) => {
    const [current, activities] = await Promise.all([backend.naming.find(terminal.name), surveyTogether(terminal)]);
    const activity = activities.find((candidate) => candidate.terminal === terminal);
    if (!activity || !current || !isSameIdentity(current.identity, terminal.identity)) throw hangupError(terminal.name);
    return activity;
  };
}
