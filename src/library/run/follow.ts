import type { Backend } from '../../core/backend.ts';
import { OnptsError, toOnptsError } from '../../core/errors.ts';
import { mayStartJob } from '../../core/run/script.ts';
import { survey, type Activity } from '../../core/survey.ts';
import { printable } from '../../core/text.ts';
import { interruption, now, watch } from '../../core/time.ts';
import type { Launch } from './launch.ts';

const SHORTEST_PAUSE_MS = 10;
const LONGEST_PAUSE_MS = 250;
/** How long a command may take to end after Ctrl-C. A timeout is a promise to return, so it allows less. */
const AFTER_TIMEOUT_MS = 2000;
const AFTER_INTERRUPT_MS = 10_000;
const STOPPED_STATUS = 148;

export interface Ending {
  status: number | null;
  error?: OnptsError;
}

export interface Control {
  /** Aborts, with the reason, when the command is to be interrupted. */
  stop: AbortSignal;
  /** Presses Ctrl-C there. Resolves to why that failed, if it did. */
  pressInterrupt(): Promise<string | undefined>;
  /** Called when the command has ended, and only the prompt is awaited. */
  onEnded(): void;
}

/** Follows a command that has started, until the shell is at its prompt again or has gone. */
export async function follow(backend: Backend, launch: Launch, control: Control): Promise<Ending> {
  const { stop } = control;
  try {
    return await conclude(backend, launch, control, stop);
  } catch (error) {
    if (!stop.aborted) throw error;
  }

  const reason = interruption(stop);
  const problem = launch.collector.reports.ended === undefined ? await control.pressInterrupt() : undefined;
  const leftRunning = (why: string): Ending => ({
    status: null,
    error: new OnptsError(
      reason.code,
      `${reason.message}\nThe command still runs on ${launch.shell.terminal.name}, where its output now goes. ${why}`,
    ),
  });
  const grace = AbortSignal.timeout(reason.code === 'INTERRUPTED' && !problem ? AFTER_INTERRUPT_MS : AFTER_TIMEOUT_MS);
  return conclude(backend, launch, control, grace).then(
    ({ status }) => ({ status, error: reason }),
    (error: unknown) => {
      if (!grace.aborted) throw toOnptsError(error);
      if (launch.collector.reports.ended !== undefined) return { status: null, error: reason };
      return leftRunning(problem ?? 'It did not stop at Ctrl-C.');
    },
  );
}

async function conclude(backend: Backend, launch: Launch, control: Control, signal: AbortSignal): Promise<Ending> {
  const { id, command, shell, script, collector } = launch;
  const { name } = shell.terminal;
  const place = await awaitEnd(launch, signal);
  control.onEnded();
  const activity = await shell.settle({ signal }, () => shell.isServingRun(id));
  // Reports that were still on their way come before the answer.
  const finishing = collector.request('finish');
  await watch(finishing)(Infinity, signal);
  await finishing;

  if (activity && !script.tellsOfStops && !mayStartJob(command) && (await hasStoppedJob(backend, launch.before)))
    return { status: STOPPED_STATUS };
  const reported = collector.reports.ended ?? collector.reports.exited;
  if (reported !== undefined) return { status: script.statusOf(reported) };
  if (!activity) {
    const message = `The shell on ${name} has gone, and did not tell the command's status.`;
    return { status: null, error: new OnptsError('HANGUP', message) };
  }
  if (place === 'replaced') {
    const successor = printable(activity.attached[0]?.command ?? 'a shell');
    const message = `The command replaced the shell on ${name} with ${successor}, so it has no status.`;
    return { status: null, error: new OnptsError('RUN_FAILED', message) };
  }
  return { status: script.statusOf(undefined) };
}

async function awaitEnd({ id, shell, collector }: Launch, signal: AbortSignal): Promise<'outside' | 'replaced'> {
  const { reports } = collector;
  const hasReported = (): boolean => reports.ended !== undefined;
  for (const began = now(); !hasReported();) {
    await collector.news(Math.min(SHORTEST_PAUSE_MS + (now() - began) / 4, LONGEST_PAUSE_MS), signal);
    if (hasReported()) break;
    if (collector.loss) throw collector.loss;
    const place = await shell.placeIn(id, reports.isClosed);
    if (place !== 'inside') return place;
  }
  return 'outside';
}

async function hasStoppedJob(backend: Backend, before: Activity): Promise<boolean> {
  const [current] = await survey(backend, [before.terminal]);
  const isNew = (pid: number): boolean => !before.attached.some((entry) => entry.pid === pid);
  return current?.attached.some(({ pid, state }) => state === 'stopped' && isNew(pid)) ?? false;
}
