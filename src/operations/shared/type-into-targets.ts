import type { Backend, Terminal } from '../../core/backend.ts';
import { batched } from '../../core/batch.ts';
import { hangupError, toReport, type SendResult } from '../../core/errors.ts';
import { assertNotHungUp } from '../../core/identity.ts';
import { judgeByOwner } from '../../core/policy.ts';
import { survey, type Activity } from '../../core/survey.ts';
import { parseTarget, type Target } from '../../core/targets/target.ts';
import { assertDuration, onEachMachine, onHost, type HostOverride } from './fleet.ts';
import { mayBeSeveralHosts } from './hosts/host-list.ts';
import { chunksOf } from './input.ts';
import type { Machine } from './machine.ts';
import type { Input, ReplyOptions, TypingOptions } from './options.ts';
import type { Plan } from './plan.ts';
import { allResults } from './results.ts';
import type { ScreenOptions } from './screen/screen-options.ts';
import { TerminalTyping, type Job, type TerminalResult } from './type-into-terminal.ts';

type Options = TypingOptions & ReplyOptions;

export interface Typed {
  results: SendResult[];
}

/** What `send`, `keys` and `cd` share. If any target fails it rejects, with every target's result on the error. */
export async function typeInto(
  targetText: string | number,
  planFor: (machine: Machine) => Plan | Promise<Plan>,
  options: Options & HostOverride & { input?: Input },
): Promise<Typed> {
  const chunks = options.input === undefined ? undefined : chunksOf(options.input);
  const source = options.dryRun ? undefined : chunks;
  const target = parseTarget(String(targetText));
  assertDuration('The delay', options.delayMs);
  await checkWaiting(options);
  const hasOneReader = !mayBeSeveralHosts(options.host) && !mayMatchSeveral(target, options);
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
  return allResults(outcomes, (host, error) => ({ host, name: null, route: null, bytesTyped: 0, error }));
}

export function mayMatchSeveral(target: Target, { each }: TypingOptions): boolean {
  if (target.kind === 'names') return target.isList;
  return 'value' in target ? each === true : target.kind !== 'pid';
}

/** Does a job on all of one machine's targets at once, so that a stuck one holds back no other. */
export async function typeOnMachine(machine: Machine, job: Job, options: Options): Promise<SendResult[]> {
  const { backend, host } = machine;
  const screenOptions = await checkWaiting(options);
  const query = { target: job.target, purpose: options.each ? 'each' : 'one', onNotice: options.onNotice } as const;
  const { access, terminals, missing } = await machine.resolve(query);
  const panes = screenOptions && new (await import('../../emulators/panes.ts')).Panes(access, options);
  const sender = await machine.sender(access, terminals, options.via);

  const lookAt = looker(backend);
  const sends = terminals.map((terminal) => {
    const destination = { backend, terminal, look: () => lookAt(terminal) };
    const screen = panes && { ...screenOptions, findPane: () => panes.readable(terminal) };
    // Another's terminal, or the caller's own, is refused at once, and for that reason.
    const typing =
      judgeByOwner(access, terminal)?.allowed === false
        ? new TerminalTyping(destination, job, { ...options, when: undefined })
        : new TerminalTyping({ ...destination, screen }, job, options);
    const delivered = typing.type(sender);
    return { delivered, result: delivered.then(async (sent) => result(terminal.name, await typing.waitForEnd(sent))) };
  });
  await Promise.all(sends.map(({ delivered }) => delivered)).finally(() => sender.close());

  return [
    ...(await Promise.all(sends.map((send) => send.result))),
    ...missing.map(({ name, error }) => result(name, { bytesTyped: 0, error: toReport(error) })),
  ];

  function result(name: string, { route, bytesTyped, reply, typedAll, error }: TerminalResult): SendResult {
    return {
      host: host.name,
      name,
      route: route ?? null,
      bytesTyped,
      ...(reply === undefined ? {} : { reply }),
      ...(typedAll && { typedAll }),
      error: error && { code: error.code, message: onHost(host.name, error.message) },
    };
  }
}

/** Throws a usage error for bad options about waiting. Gives those that need a screen, if there are any. */
async function checkWaiting(options: Options): Promise<ScreenOptions | undefined> {
  const { when, until, reply, settleMs } = options;
  const isText = String(when).startsWith('text:');
  if (when !== undefined && !isText) (await import('./waiting/when.ts')).parseWhen(when);
  if (!isText && until === undefined && !reply && settleMs === undefined) return undefined;
  return (await import('./screen/screen-options.ts')).parseScreenOptions(options);
}

/** Says what runs on a terminal now, or throws HANGUP. Looks that come in the same moment share one scan. */
function looker(backend: Backend): (terminal: Terminal) => Promise<Activity> {
  const surveyTogether = batched((among: Terminal[]) => survey(backend, among));
  return async (terminal) => {
    const activities = await surveyTogether(terminal).finally(() => assertNotHungUp(backend.naming, terminal));
    const activity = activities.find((candidate) => candidate.terminal === terminal);
    if (!activity) throw hangupError(terminal.name);
    return activity;
  };
}
