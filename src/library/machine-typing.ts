import { isSameIdentity, type QueueState, type Terminal } from '../core/backend.ts';
import { batched, once } from '../core/batch.ts';
import type { Delivered, Stroke, Typist } from '../core/delivery/typist.ts';
import { hangupError, toReport, type SendResult } from '../core/errors.ts';
import { survey, type Activity } from '../core/survey.ts';
import { foregroundUnknownError } from '../core/targets/selectors.ts';
import type { Target } from '../core/targets/target.ts';
import { awaitCommand } from '../core/typing/await-command.ts';
import { enforceGuards } from '../core/typing/guards.ts';
import type { Plan, Stage } from '../core/typing/plan.ts';
import { onHost } from './fleet.ts';
import type { Machine } from './machine.ts';
import type { TypingOptions } from './options.ts';

export interface Job {
  target: Target;
  plan: Plan;
  /** Gives one terminal its copy of the input. */
  readInput: () => AsyncIterator<Uint8Array> | undefined;
  addProgress: (bytes: number) => void;
}

interface Send {
  terminal: Terminal;
  /** What runs there now, or null once the terminal is gone. */
  look: () => Promise<Activity | null>;
  /** What ran there before the typing. */
  before: () => Promise<Activity>;
}

/** Does a job on all of one machine's targets at once, so that a stuck one holds back no other. */
export async function typeOnMachine(machine: Machine, job: Job, options: TypingOptions): Promise<SendResult[]> {
  const aim = { target: job.target, purpose: options.each ? 'each' : 'one' } as const;
  const { standpoint, terminals, missing } = await machine.resolve(aim);
  const typist = await machine.typist(standpoint, terminals, options.via);

  const delivered = await Promise.all(
    sendsTo(machine, terminals).map(async (send) => ({ send, ...(await deliver(typist, send, job, options)) })),
  ).finally(() => typist.close());

  const host = machine.host.name;
  const result = (name: string, { route, bytesTyped, error }: Delivered): SendResult => ({
    host,
    name,
    route: route ?? null,
    bytesTyped,
    error: error && { code: error.code, message: onHost(host, error.message) },
  });
  const finished = delivered.map(async ({ send, ...outcome }) => {
    if (outcome.error || !options.wait || options.dryRun) return result(send.terminal.name, outcome);
    const waitError = await awaitCommand(await send.before(), send.look, options).then(() => null, toReport);
    return result(send.terminal.name, { ...outcome, error: waitError });
  });
  return [
    ...(await Promise.all(finished)),
    ...missing.map(({ name, error }) => result(name, { bytesTyped: 0, error: toReport(error) })),
  ];
}

function sendsTo({ backend }: Machine, terminals: Terminal[]): Send[] {
  // Looks that come in the same moment share one scan.
  const surveyTogether = batched((among: Terminal[]) => survey(backend, among));
  return terminals.map((terminal) => {
    const look = async (): Promise<Activity | null> => {
      const [current, activities] = await Promise.all([backend.naming.find(terminal.name), surveyTogether(terminal)]);
      const isSame = current && isSameIdentity(current.identity, terminal.identity);
      return (isSame && activities.find((activity) => activity.terminal === terminal)) || null;
    };
    return { terminal, look, before: once(async () => (await look()) ?? Promise.reject(hangupError(terminal.name))) };
  });
}

function deliver(typist: Typist, { terminal, before }: Send, job: Job, options: TypingOptions): Promise<Delivered> {
  const { timeoutMs, signal, onNotice, dryRun, force, expect, wait } = options;
  const delayMs = dryRun ? 0 : (options.delayMs ?? 0);
  const namedAlone = job.target.kind === 'names' && !job.target.isList;

  // A send can end while its script waits for input. That wait must end too, or it would keep the process alive.
  const over = new AbortController();

  async function* script(state: QueueState): AsyncGenerator<Stroke> {
    const patience = { timeoutMs, signal: over.signal, onNotice };
    const stage: Stage = {
      terminalName: terminal.name,
      state,
      delayMs,
      activity: before,
      input: job.readInput(),
      ...patience,
    };
    await enforceGuards(stage, { namedAlone, force, expect });
    if (wait && !(await before()).foreground) throw foregroundUnknownError(terminal.name);
    yield* job.plan(stage);
  }

  const overtake = job.plan.isInterrupt ? 'soon' : force ? 'if-stuck' : undefined;
  let reported = 0;
  const onProgress = (bytesTyped: number): void => {
    job.addProgress(bytesTyped - reported);
    reported = bytesTyped;
  };
  return typist
    .type(terminal, script, { timeoutMs, signal, onNotice, dryRun, overtake, onProgress })
    .finally(() => over.abort('over'));
}
