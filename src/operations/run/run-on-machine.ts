import { batched, once } from '../../core/batch.ts';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { toReport, type SendResult } from '../../core/errors.ts';
import { parseTarget, type Target } from '../../core/targets/target.ts';
import { now } from '../../core/time.ts';
import { onHost } from '../shared/fleet.ts';
import { Machine } from '../shared/machine.ts';
import type { TypingOptions } from '../shared/options.ts';
import type { Plan, SendContext } from '../shared/plan.ts';
import { PROMPT_MS, restingShell, shellAtPrompt } from '../shared/shell.ts';
import { typeOnMachine } from '../shared/type-into-targets.ts';
import { Collector, type Piece } from './collector.ts';
import { isTakenByRun } from './held-pipes.ts';
import { RunInShell } from './run-in-shell.ts';
import { identify, type RunRequest } from './start.ts';
import type { RunResult } from './types.ts';

/** The limit for typing into a terminal whose command runs. */
const TYPE_AGAIN_MS = 5000;

export interface RunJob extends RunRequest {
  target: Target;
  isAttended: boolean;
  write(terminalName: string, piece: Piece): void | Promise<void>;
}

type Ran = Omit<RunResult, 'stdout' | 'stderr'>;

/** Runs the command in all of one machine's targets at once. A terminal that has another run is waited for. */
export async function runOnMachine(machine: Machine, job: RunJob, options: TypingOptions): Promise<Ran[]> {
  const { backend, host } = machine;
  const runs = new Map<string, RunInShell>();
  const taken = new Map<string, SendContext>();
  // Perl starts up while the targets are found.
  const spares = options.dryRun ? [] : [new Collector(host)];
  const typeAgain = batched((plans: [string, Plan][]) => typeTogether(machine, new Map(plans), options));

  const plan: Plan = async function* (context) {
    const name = context.terminalName;
    const activity = await context.activity();
    // A shell that rests can be identified in the same round trip. One that does not may be busy with the other run.
    const findShell = once(async () => {
      const shell = await shellAtPrompt(context);
      return { shell, identity: await identify(shell) };
    });
    const [isTaken] = await Promise.all([isTakenByRun(backend, activity), restingShell(activity) && findShell()]);
    if (isTaken) return void taken.set(name, context);
    const { shell, identity } = await findShell();
    if (options.dryRun) return;
    const run = new RunInShell(spares.pop() ?? new Collector(host), {
      ...options,
      ...job,
      write: (piece) => job.write(name, piece),
      type: async (keys) => (await typeAgain([name, keys]))(name),
    });
    runs.set(name, run);
    yield* run.chunks(context, shell, identity);
  };

  async function complete(typed: SendResult): Promise<Ran[]> {
    const name = typed.name ?? '';
    const busy = taken.get(name);
    if (busy && !typed.error && !options.dryRun) {
      await awaitTurn(busy, options);
      return runOnMachine(machine, { ...job, target: parseTarget(name) }, options);
    }
    const ending = await runs.get(name)?.result();
    if (!ending) return [{ ...typed, status: null }];
    const { error, ...rest } = ending;
    return [{ ...(error ? failed(typed, error) : { ...typed, error: null }), ...rest }];
  }

  function failed(typed: SendResult, error: unknown): Ran {
    const { code, message } = toReport(error);
    return { ...typed, error: { code, message: onHost(host.name, message) }, status: null };
  }

  const results = await type(machine, job.target, plan, options).finally(() => spares.pop()?.close(0));
  return (
    await Promise.all(results.map((typed) => complete(typed).catch((error: unknown) => failed(typed, error))))
  ).flat();
}

function type(machine: Machine, target: Target, plan: Plan, options: TypingOptions): Promise<SendResult[]> {
  const job = { target, plan, readInput: () => undefined, addProgress: () => undefined };
  return typeOnMachine(machine, job, { ...options, wait: false });
}

/**
 * Waits for the other run, and then a while for the prompt. It holds no lock meanwhile, so that the other run's command
 * can still be answered or interrupted.
 */
async function awaitTurn(context: SendContext, waitOptions: WaitOptions): Promise<void> {
  const wait = new Wait(`another run to finish on ${context.terminalName}`, waitOptions);
  for (let lastTaken = now(); now() - lastTaken < PROMPT_MS;) {
    const began = now();
    const activity = await context.look();
    if (await isTakenByRun(context.backend, activity)) lastTaken = now();
    else if (restingShell(activity)) return;
    // On a crowded host a look is costly, so rest in proportion.
    await wait.pause(Math.max(10, 4 * (now() - began)));
  }
}

/** Gives each terminal its plan, by the same route and policy as any key. Resolves to what went wrong at each. */
async function typeTogether(
  { host }: Machine,
  plans: Map<string, Plan>,
  { as, via }: TypingOptions,
): Promise<(name: string) => string | undefined> {
  const plan: Plan = async function* (context) {
    yield* plans.get(context.terminalName)?.(context) ?? [];
  };
  plan.isInterrupt = [...plans.values()].some(({ isInterrupt }) => isInterrupt);
  // Not the run's own options: its signal may have aborted, and its guards were for the prompt.
  const options = { as, via, force: true, timeoutMs: TYPE_AGAIN_MS };
  try {
    const results = await type(await Machine.on(host, options), parseTarget([...plans.keys()].join()), plan, options);
    return (name) => results.find((result) => result.name === name)?.error?.message;
  } catch (error) {
    return () => toReport(error).message;
  }
}
