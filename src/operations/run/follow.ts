import { OnptsError, toOnptsError } from '../../core/errors.ts';
import { examine } from '../../core/survey.ts';
import { printable } from '../../core/text.ts';
import { interruption, now, watch } from '../../core/time.ts';
import type { Launch } from './launch.ts';
import { mayStartJob } from './scripts/script-for.ts';

const SHORTEST_PAUSE_MS = 10;
const LONGEST_PAUSE_MS = 250;
/** How long a command may take to end after Ctrl-C. A timeout is a promise to return, so it allows less. */
const AFTER_TIMEOUT_MS = 2000;
const AFTER_INTERRUPT_MS = 10_000;
const FIRST_HINT_MS = 2000;
/** Looks for a command that waits for input take at most this share of the time. */
const HINT_SHARE = 1 / 50;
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
  /** Told what somebody who watches the output alone would miss. */
  onHint?: (message: string) => void;
}

/** Follows a command that has started, until the shell is at its prompt again or has gone. */
export async function follow(launch: Launch, control: Control): Promise<Ending> {
  const { stop } = control;
  try {
    return await conclude(launch, control, stop);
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
  return conclude(launch, control, grace).then(
    ({ status }) => ({ status, error: reason }),
    (error: unknown) => {
      if (!grace.aborted) throw toOnptsError(error);
      if (launch.collector.reports.ended !== undefined) return { status: null, error: reason };
      return leftRunning(problem ?? 'It did not stop at Ctrl-C.');
    },
  );
}

async function conclude(launch: Launch, control: Control, signal: AbortSignal): Promise<Ending> {
  const { id, command, shell, script, collector } = launch;
  const { name } = shell.terminal;
  const place = await awaitEnd(launch, control, signal);
  control.onEnded();
  const activity = await shell.settle({ signal }, () => shell.isServingRun(id));
  // Reports that were still on their way come before the answer.
  const finishing = collector.request('finish');
  await watch(finishing)(Infinity, signal);
  await finishing;

  if (activity && !script.tellsOfStops && !mayStartJob(command) && (await hasStoppedJob(launch)))
    return { status: STOPPED_STATUS };
  const reported = collector.reports.ended ?? collector.reports.exited;
  if (reported !== undefined) {
    if (script.explainedOnScreen?.includes(reported))
      control.onHint?.(`${shell.program.command} shows its own errors on ${name}, not here.`);
    return { status: script.statusOf(reported) };
  }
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

async function awaitEnd(launch: Launch, { onHint }: Control, signal: AbortSignal): Promise<'outside' | 'replaced'> {
  const { id, shell, collector } = launch;
  const hintAtInput = onHint && inputWatcher(launch, onHint);
  const { reports } = collector;
  const hasReported = (): boolean => reports.ended !== undefined;
  for (const began = now(); !hasReported();) {
    await collector.news(Math.min(SHORTEST_PAUSE_MS + (now() - began) / 4, LONGEST_PAUSE_MS), signal);
    if (hasReported()) break;
    if (collector.loss) throw collector.loss;
    const place = await shell.placeIn(id, reports.isClosed);
    if (place !== 'inside') return place;
    await hintAtInput?.();
  }
  return 'outside';
}

/** To be called again and again. It says once that the command is reading the terminal, where nobody may be. */
function inputWatcher({ look, shell }: Launch, onHint: (message: string) => void): () => Promise<void> {
  let due = now() + FIRST_HINT_MS;
  return async () => {
    const began = now();
    if (began < due) return;
    const activity = await look().then(examine, () => undefined);
    const isReading = activity?.foreground?.some(({ blockage }) => blockage?.on === 'terminal');
    due = began + Math.max(FIRST_HINT_MS, (now() - began) / HINT_SHARE);
    if (!isReading && activity?.state !== 'password') return;
    due = Infinity;
    onHint(
      `The command waits for input on ${shell.terminal.name}. Answer there or with "onpts send", or press Ctrl-C.`,
    );
  };
}

async function hasStoppedJob({ before, look }: Launch): Promise<boolean> {
  const isNew = (pid: number): boolean => !before.attached.some((entry) => entry.pid === pid);
  const current = await look().catch(() => undefined);
  return current?.attached.some(({ pid, state }) => state === 'stopped' && isNew(pid)) ?? false;
}
