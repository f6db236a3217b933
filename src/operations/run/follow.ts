import type { ProcessEntry } from '../../core/backend.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { OnptsError, toOnptsError } from '../../core/errors.ts';
import { shellFamily, type Program } from '../../core/programs.ts';
import { printable } from '../../core/text.ts';
import { interruption, now } from '../../core/time.ts';
import { CTRL_C, type Plan } from '../shared/plan.ts';
import { PROMPT_MS, restingShell } from '../shared/shell.ts';
import { isTakenByRun } from './held-pipes.ts';
import { giveTerminalBack } from './new-shell.ts';
import type { Run } from './start.ts';
import { Watch, type Notices } from './watch.ts';

/** How long a command may take to end after Ctrl-C. A timeout is a promise to return, so it allows less. */
const AFTER_TIMEOUT_MS = 2000;
const AFTER_INTERRUPT_MS = 10_000;

export interface Ending {
  status: number | null;
  error?: OnptsError;
  stillRunning?: true;
}

export interface Control extends Notices {
  /** Aborts, with the reason, when the command is to be interrupted. */
  stop: AbortSignal;
  /** Types there again, by the same route and policy. Resolves to why that failed, if it did. */
  type(plan: Plan): Promise<string | undefined>;
  /** Called when the command has ended, and only the prompt is awaited. */
  onEnded(): void;
}

/** Follows a command that has started, until a shell is at its prompt again or there is none. */
export async function follow(run: Run, control: Control): Promise<Ending> {
  const { stop } = control;
  const watch = new Watch(run, control);
  try {
    return await conclude(run, control, watch, stop);
  } catch (error) {
    if (!stop.aborted) throw error;
  }

  const reason = interruption(stop);
  const problem = isOver(run) ? undefined : await control.type(interruptPlan(run));
  const grace = AbortSignal.timeout(reason.code === 'INTERRUPTED' && !problem ? AFTER_INTERRUPT_MS : AFTER_TIMEOUT_MS);
  try {
    return { status: (await conclude(run, control, watch, grace)).status, error: reason };
  } catch (error) {
    if (!grace.aborted) throw toOnptsError(error);
    if (isOver(run)) return { status: null, error: reason };
    const message = `${reason.message}\nThe command still runs on ${run.shell.terminal.name}, where its output now goes. ${problem ?? 'It did not stop at Ctrl-C.'}`;
    return { status: null, error: new OnptsError(reason.code, message), stillRunning: true };
  }
}

const isOver = ({ collector: { reports, isFinished } }: Run): boolean =>
  isFinished || reports.has('ended') || reports.has('dropped');

function interruptPlan(run: Run): Plan {
  // eslint-disable-next-line @typescript-eslint/require-await
  const plan: Plan = async function* ({ state }) {
    // By now the next run may have begun.
    if (!isOver(run)) yield Uint8Array.of(state.modes.interrupt ?? CTRL_C.charCodeAt(0));
  };
  plan.isInterrupt = true;
  return plan;
}

async function conclude(run: Run, control: Control, watch: Watch, signal: AbortSignal): Promise<Ending> {
  const { shell, script, collector } = run;
  const { reports } = collector;
  const { name } = shell.terminal;
  const sight = collector.isFinished ? 'left' : await watch.untilOver(signal);
  control.onEnded();
  if (sight !== 'left') return leaveToNewShell(run, control, sight, signal);

  // Until the script has said its last word it needs its files. Reports that are on their way come before the answer.
  const finish = (): Promise<void> => new Wait('the last output', { signal }).for(collector.finish());
  const [processes] = await Promise.all([awaitPrompt(run, signal), reports.has('ended') && finish()]);
  await finish();

  const { status } = reports;
  if (processes && hasStoppedJob(run, processes, watch))
    return { status: 128 + shell.backend.system.stopSignals.SIGTSTP };
  if (status === undefined) {
    if (processes) return { status: script.droppedStatus };
    const message = `The shell on ${name} has gone, and did not tell the command's status.`;
    return { status: null, error: new OnptsError('HANGUP', message) };
  }
  if (control.isAttended && !run.tty && script.explainedOnScreen?.includes(status))
    control.onNotice?.(`${shell.program.command} shows its own errors on ${name}, not here.`);
  return { status };
}

/** Waits a while for the prompt, and gives the terminal's processes then. Undefined if the shell has gone. */
async function awaitPrompt(run: Run, signal: AbortSignal): Promise<ProcessEntry[] | undefined> {
  const { backend, program, terminal, before } = run.shell;
  // Mostly the shell rests already, which takes fewer round trips to see. What draws a prompt runs in its own group.
  const [state, table] = await Promise.all([run.shell.state(), backend.processes.scan({ terminals: [terminal] })]);
  if (!state) return undefined;
  const isPrompting = ({ pid, group }: ProcessEntry): boolean =>
    group === program.group && !before.attached.some((entry) => entry.pid === pid);
  const isWhole = table.gaps.every(({ withheld }) => withheld) && table.entries.some(({ pid }) => pid === program.pid);
  if (state.isResting && isWhole && !table.entries.some(isPrompting)) return table.entries;

  const wait = new Wait(`the prompt on ${terminal.name}`, { signal });
  for (;;) {
    const began = now();
    const activity = await run.lookAround();
    const isThere = activity?.attached.some(({ pid, terminal }) => pid === program.pid && terminal !== null);
    // A scan that misses it may have failed to see it.
    if (!activity || (!isThere && !(await run.shell.state()))) return undefined;
    if (isThere && (restingShell(activity) || wait.elapsedMs > PROMPT_MS)) return activity.attached;
    if (isThere && (await isTakenByRun(backend, activity, run.id))) return activity.attached;
    await wait.pause(Math.min(now() - began, wait.elapsedMs / 4));
  }
}

/**
 * Whether Ctrl-Z has stopped a job of the command's. Some shells then report success, and the others go on to the next
 * command. A job that was put in the background may stop by itself, when it touches the terminal, and does not count.
 */
function hasStoppedJob({ shell, collector }: Run, processes: ProcessEntry[], { groupsInFront }: Watch): boolean {
  const { reports } = collector;
  const isNew = (group: number): boolean => !shell.before.attached.some((entry) => entry.group === group);
  const lastInBackground = reports.has('dropped') ? Infinity : (reports.newBackgroundPid ?? 0);
  return processes.some(
    ({ state, group, terminal }) =>
      state === 'stopped' &&
      terminal === shell.terminal.name &&
      group !== shell.program.group &&
      (groupsInFront.has(group) || (isNew(group) && group > lastInBackground)),
  );
}

async function leaveToNewShell(run: Run, control: Control, newShell: Program, signal: AbortSignal): Promise<Ending> {
  const { program, terminal } = run.shell;
  const name = printable(newShell.command);
  const problem = shellFamily(newShell)
    ? !run.tty && (await control.type((context) => giveTerminalBack(context, run, newShell.pid)))
    : !run.tty && 'onpts does not know that shell.';
  if (!problem) await awaitPrompt(run, signal);
  await new Wait('the last output', { signal }).for(run.collector.finish());

  const event =
    newShell.pid === program.pid
      ? `replaced the shell on ${terminal.name} with ${name}, so it has no status`
      : `started ${name} on ${terminal.name}, so it has no status yet`;
  const outcome = problem
    ? `Its output reaches the terminal only through a pipe: ${problem}`
    : 'That shell has the terminal now, and the next run goes to it.';
  return { status: null, error: new OnptsError('RUN_FAILED', `The command ${event}. ${outcome}`) };
}
