import { isSameIdentity, type Backend, type Terminal } from '../core/backend.ts';
import { batched } from '../core/batch.ts';
import type { Delivered } from '../core/delivery/typist.ts';
import { hangupError, toReport, type SendResult } from '../core/errors.ts';
import { judgeAtSight } from '../core/policy.ts';
import { survey, type Activity } from '../core/survey.ts';
import { onHost } from './fleet.ts';
import type { Machine } from './machine.ts';
import type { TypingOptions } from './options.ts';
import { TerminalTyping, type Job } from './terminal-typing.ts';

export type { Job };

/** Does a job on all of one machine's targets at once, so that a stuck one holds back no other. */
export async function typeOnMachine(machine: Machine, job: Job, options: TypingOptions): Promise<SendResult[]> {
  const { backend, host } = machine;
  const when = options.when === undefined ? undefined : await import('../core/typing/when.ts');
  const awaitedProgram = when?.parseWhen(options.when) ?? null;
  const aim = { target: job.target, purpose: options.each ? 'each' : 'one', onNotice: options.onNotice } as const;
  const { standpoint, terminals, missing } = await machine.resolve(aim);
  const typist = await machine.typist(standpoint, terminals, options.via);

  const lookAt = looker(backend);
  const typed = await Promise.all(
    terminals.map(async (terminal) => {
      const look = (): Promise<Activity> => lookAt(terminal);
      const typing = new TerminalTyping({ backend, terminal, look }, job, options);
      // No state of another's terminal, or of the caller's own, is worth waiting for.
      const isHopeless = judgeAtSight(standpoint, terminal)?.allowed === false;
      const condition =
        when && !isHopeless ? new when.Condition(host, terminal.name, awaitedProgram, look, options) : undefined;
      return { name: terminal.name, typing, delivered: await typing.deliver(typist, condition) };
    }),
  ).finally(() => typist.close());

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
