import { batched } from '../../core/batch.ts';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { hangupError, toReport, type SendResult } from '../../core/errors.ts';
import { parseTarget, type Target } from '../../core/targets/target.ts';
import { onHost } from '../shared/fleet.ts';
import { Machine } from '../shared/machine.ts';
import type { TypingOptions } from '../shared/options.ts';
import { CTRL_C, type Plan } from '../shared/plan.ts';
import { typeOnMachine } from '../shared/type-into-targets.ts';
import { Collector, type Piece } from './collector.ts';
import { findShell } from './launch.ts';
import type { RunRequest } from './scripts/script-for.ts';
import { ShellRun } from './shell-run.ts';
import { shellServingRun, type Shell } from './shell.ts';

const INTERRUPT_MS = 5000;

export interface RunJob extends RunRequest {
  target: Target;
  onHint?: (message: string) => void;
  write(terminalName: string, piece: Piece): void | Promise<void>;
}

export type Ran = SendResult & { status: number | null };

/** Runs the command in all of one machine's targets at once. A shell that serves another run is waited for. */
export async function runOnMachine(machine: Machine, job: RunJob, options: TypingOptions): Promise<Ran[]> {
  const { backend, host } = machine;
  const runs = new Map<string, ShellRun>();
  const taken = new Map<string, Shell>();
  // Perl starts up while the targets are found.
  const spares = options.dryRun ? [] : [new Collector(host)];
  const interrupt = batched((names: string[]) => pressInterrupt(machine, names, runs, options));

  const plan: Plan = async function* (context) {
    const name = context.terminalName;
    const busy = await shellServingRun(backend, await context.activity());
    if (busy) return void taken.set(name, busy);
    const shell = await findShell(context);
    if (options.dryRun) return;
    const run = new ShellRun(backend, spares.pop() ?? new Collector(host), {
      ...options,
      ...job,
      write: (piece) => job.write(name, piece),
      pressInterrupt: async () => (await interrupt(name))(name),
    });
    runs.set(name, run);
    yield* run.chunks(context, shell);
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
    return [
      ending.error ? failed(typed, ending.error, ending.status) : { ...typed, error: null, status: ending.status },
    ];
  }

  function failed(typed: SendResult, error: unknown, status: number | null = null): Ran {
    const { code, message } = toReport(error);
    return { ...typed, error: { code, message: onHost(host.name, message) }, status };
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

/** It holds no lock meanwhile, so that the other run's command can still be answered or interrupted. */
async function awaitTurn(shell: Shell, waitOptions: WaitOptions): Promise<void> {
  const { name } = shell.terminal;
  const wait = new Wait(`another run to finish on ${name}`, waitOptions);
  while (await shell.isServingRun()) await wait.pause(10);
  // The name may go to another terminal once this one has closed.
  if (!(await shell.settle(waitOptions, () => shell.isServingRun()))) throw hangupError(name);
}

/** Presses Ctrl-C by the same route and policy as any key. Resolves to what went wrong at each terminal. */
async function pressInterrupt(
  { host }: Machine,
  names: string[],
  runs: Map<string, ShellRun>,
  { as, via }: TypingOptions,
): Promise<(name: string) => string | undefined> {
  // eslint-disable-next-line @typescript-eslint/require-await
  const plan: Plan = async function* ({ terminalName, state }) {
    // By now the next run may have begun.
    if (runs.get(terminalName)?.hasEnded) return;
    yield Uint8Array.of(state.modes.interrupt ?? CTRL_C.charCodeAt(0));
  };
  plan.isInterrupt = true;
  // Not the run's own options: its signal has aborted, and its guards were for the prompt.
  const options = { as, via, force: true, timeoutMs: INTERRUPT_MS };
  try {
    const results = await type(await Machine.on(host, options), parseTarget(names.join()), plan, options);
    return (name) => results.find((result) => result.name === name)?.error?.message;
  } catch (error) {
    return () => toReport(error).message;
  }
}
