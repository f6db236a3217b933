import { awaitsInput, type Program } from '../../core/programs.ts';
import { examine, type Activity } from '../../core/survey.ts';
import { printable } from '../../core/text.ts';
import { now } from '../../core/time.ts';
import { restingShell } from '../shared/shell.ts';
import { holdsPipe, openFiles } from './held-pipes.ts';
import { findNewShell } from './new-shell.ts';
import type { Run } from './start.ts';

const SHORTEST_PAUSE_MS = 10;
const LONGEST_PAUSE_MS = 250;
/** Scans of all processes come no oftener than this, and take at most this share of the time. */
const BETWEEN_SCANS_MS = 200;
const SCAN_SHARE = 1 / 10;
/** Many commands read a line now and then, and whoever started one knows that. */
const INPUT_HINT_MS = 2000;

export interface Notices {
  onNotice?: (message: string) => void;
  /** Somebody reads our standard error as it comes, and is told what the output alone does not show. */
  isAttended?: boolean;
}

/** The shell has left the script, or a new shell waits for commands. */
type Sight = 'left' | Program;

/** Watches the shell and its processes while a command runs. */
export class Watch {
  /** The process groups that were seen to have the terminal. */
  readonly groupsInFront = new Set<number | null | undefined>();
  readonly #run: Run;
  readonly #notices: Notices;
  readonly #began = now();
  #nextScan = now() + BETWEEN_SCANS_MS / 2;
  /** The process that waited for input at the last scan. One scan can mislead, so two must agree. */
  #waitingPid: number | undefined;
  #hasNoticed = false;

  constructor(run: Run, notices: Notices) {
    this.#run = run;
    this.#notices = notices;
  }

  async untilOver(signal: AbortSignal): Promise<Sight> {
    const { collector } = this.#run;
    const hasEnded = (): boolean => collector.reports.has('ended');
    while (!hasEnded()) {
      await collector.news(Math.min(SHORTEST_PAUSE_MS + (now() - this.#began) / 4, LONGEST_PAUSE_MS), signal);
      if (hasEnded()) break;
      if (collector.loss) throw collector.loss;
      const sight = await this.#look();
      if (sight && !hasEnded()) return sight;
    }
    return 'left';
  }

  async #look(): Promise<Sight | undefined> {
    const { id, shell, script, collector, tty } = this.#run;
    const { reports } = collector;
    const [state, files] = await Promise.all([shell.state(), openFiles(shell.backend, [shell.program.pid])]);
    if (!state || reports.has('dropped')) return 'left';
    this.groupsInFront.add(state.foregroundGroup);

    // `exec` closes the shell's copy of the status pipe, and leaves the program with those for the output.
    const isInScript = files ? holdsPipe(files, id, 'status') : !reports.isClosed;
    const hasOutputPipes = files && !tty ? holdsPipe(files, id, 'out') : script.reportsDrop;
    const isReplaced = !isInScript && (hasOutputPipes || state.entry.command !== shell.program.command);
    // A job that is stopped or in the background can keep the status pipe open.
    if (!isInScript && !isReplaced && ((reports.isClosed && !tty) || state.isResting)) return 'left';
    if (reports.has('ended') || now() < this.#nextScan) return undefined;

    const began = now();
    const activity = await this.#run.lookAround();
    if (!activity) return 'left';
    this.#nextScan = now() + Math.min(Math.max(BETWEEN_SCANS_MS, (now() - began) / SCAN_SHARE), INPUT_HINT_MS);
    if (!isInScript && !isReplaced && restingShell(activity)) return 'left';
    return this.#judge(await examine(activity), isReplaced);
  }

  async #judge(activity: Activity, isReplaced: boolean): Promise<Program | undefined> {
    const { shell, tty } = this.#run;
    const { name } = shell.terminal;
    const newShell = await findNewShell(this.#run, activity, isReplaced);
    const waiting = newShell ?? waitingProgram(activity);
    const wasWaiting = waiting?.pid === this.#waitingPid;
    this.#waitingPid = waiting?.pid;
    if (!waiting || !wasWaiting) return undefined;

    const program = printable(waiting.command);
    if (newShell && (isReplaced || !tty)) return newShell;
    if (newShell) this.#notice(`The command started ${program} on ${name}. Its status comes when that shell exits.`);
    else if (tty) return undefined;
    else if (activity.queue?.modes.lineMode === false) {
      this.#notice(
        `${program} has taken over ${name} and waits for keys there, but its output comes here. End it, and run the command with --tty.`,
      );
    } else if (this.#notices.isAttended && now() - this.#began > INPUT_HINT_MS)
      this.#notice(`The command waits for input on ${name}. Answer there or with "onpts send", or press Ctrl-C.`);
    return undefined;
  }

  #notice(message: string): void {
    if (!this.#hasNoticed) this.#notices.onNotice?.(message);
    this.#hasNoticed = true;
  }
}

/** The foreground program that waits for the keyboard. Of several, it is the one that was started last. */
function waitingProgram({ foreground, queue, state }: Activity): Program | undefined {
  const reading = foreground?.findLast(({ blockage }) => blockage?.on === 'terminal');
  if (reading || (queue?.modes.lineMode !== false && state !== 'password')) return reading;
  return state === 'password' ? foreground?.at(-1) : foreground?.findLast(awaitsInput);
}
