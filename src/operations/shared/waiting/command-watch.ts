import type { Backend, Modes } from '../../../core/backend.ts';
import type { WaitOptions } from '../../../core/delivery/sender.ts';
import { OnptsError } from '../../../core/errors.ts';
import type { Host } from '../../../core/host.ts';
import { keyboardOf } from '../../../core/keyboard.ts';
import {
  awaitsInput,
  isBlockageKnown,
  isInteractiveShell,
  isLineEditing,
  isShell,
  shellFamily,
  type Program,
} from '../../../core/programs.ts';
import { examine, programsOf, type Activity } from '../../../core/survey.ts';
import { foregroundUnknownError } from '../../../core/targets/target.ts';
import { printable } from '../../../core/text.ts';
import { HELD_LINE_MS, Poller } from './poller.ts';
import { isAwaitingAnswer, relayIn } from './relay.ts';
import { syntaxOf, type Syntax } from './syntax.ts';

const AGREEING_LOOKS = 3;
/** A prompt may wait for the emulator's answer to a query, and a failed look may be a passing thing. */
const FAILURE_PAUSE_MS = 100;
/** A classic shell that is deeper in its stack by more than this has changed its editor or its image. */
const LARGEST_NESTING = 8192n;

const FINISHED = Symbol('finished');
/** That, or why the end cannot be seen. Undefined while the command runs. */
type Finding = typeof FINISHED | string | undefined;

/** More than this is not kept for a check of its syntax. */
const LONGEST_COMMAND = 64 * 1024;
const LINE_ENDS = [0x0a, 0x0d];

/** Follows one terminal from before the typing until what was typed has run. */
export class CommandWatch {
  readonly #host: Host;
  readonly #before: Activity;
  readonly #reader: Program | undefined;
  /** How much each shell had read before. */
  readonly #readBefore: Map<number, number | null | undefined>;
  readonly #seenInFront = new Set<number>();
  /** The program that was waiting for input before. */
  readonly #asked: Program | undefined;
  /** The text lay unread behind a program that was busy. */
  #wasQueued: boolean;
  #wasWorking = false;
  #outputStayedStopped: boolean;
  readonly #typed: Buffer[] = [];
  #bytesTyped = 0;
  /** The last byte was Enter or a line feed, so it was a command and not mere keys. */
  #endsLine = false;
  #hasReadline: boolean | undefined;
  #syntax: Promise<Syntax> | undefined;

  private constructor(
    host: Host,
    before: Activity,
    asked: Program | undefined,
    readBefore: Map<number, number | null | undefined>,
  ) {
    this.#host = host;
    this.#before = before;
    this.#reader = before.foreground?.[0];
    this.#readBefore = readBefore;
    this.#asked = asked;
    this.#wasQueued = !asked;
    this.#outputStayedStopped = before.queue?.outputStopped === true;
  }

  static async begin(backend: Backend, before: Activity): Promise<CommandWatch> {
    if (!before.foreground) throw foregroundUnknownError(before.terminal.name);
    const shells = before.state === 'idle' ? [] : await programsOf(backend, before.attached.filter(isShell));
    const counts = await Promise.all(shells.map(async ({ pid, probe }) => [pid, await probe?.bytesRead()] as const));
    const examined = await examine(before);
    const asked = (await isAwaitingAnswer(examined)) ? undefined : examined.foreground?.find(awaitsInput);
    return new CommandWatch(backend.host, examined, asked, new Map(counts));
  }

  record(bytes: Uint8Array): void {
    this.#bytesTyped += bytes.length;
    if (this.#bytesTyped <= LONGEST_COMMAND) this.#typed.push(Buffer.from(bytes));
    if (bytes.length > 0) this.#endsLine = LINE_ENDS.includes(bytes.at(-1) ?? 0);
  }

  forgetText(): void {
    this.#typed.length = 0;
  }

  /** Returns once the command has ended. Throws WAIT_UNSEEN where that cannot be known, and WAIT_TIMEOUT. */
  async end(look: () => Promise<Activity>, { timeoutMs, signal }: WaitOptions): Promise<void> {
    const { name } = this.#before.terminal;
    const poller = new Poller(`the command on ${name} to finish`, look, { timeoutMs, signal });
    const finding = await poller
      .until(
        (current) => this.#judge(current),
        AGREEING_LOOKS,
        (found, current) => this.#pauseToConfirm(found, current),
      )
      .catch((error: unknown) => {
        if (!(error instanceof OnptsError)) throw error;
        // A terminal also closes when the command is `exit`.
        if (error.code === 'HANGUP') return this.#wasWorking ? 'the terminal closed while it ran' : FINISHED;
        throw error.code === 'TIMEOUT' ? new OnptsError('WAIT_TIMEOUT', error.message) : error;
      });
    if (finding !== FINISHED)
      throw new OnptsError('WAIT_UNSEEN', `Cannot see the command on ${name} end: ${printable(finding)}.`);
  }

  /** A shell, readline or a plain read acts on a line before it sleeps again, so the looks need no time between them. */
  #pauseToConfirm(finding: Finding, { foreground, state }: Activity): number {
    if (finding !== FINISHED) return FAILURE_PAUSE_MS;
    const actsAtOnce = ({ blockage }: Program): boolean =>
      blockage?.threads === 1 && (state === 'idle' || this.#hasReadline === true || blockage.on === 'terminal');
    return foreground?.every(actsAtOnce) ? 0 : HELD_LINE_MS / (AGREEING_LOOKS - 1);
  }

  async #judge(current: Activity): Promise<Finding> {
    if (current.state === 'empty') return FINISHED;
    const foreground = current.foreground ?? [];
    const [front] = foreground;
    // Some systems name the foreground only once the shell is alone again.
    if (!front) return current.foreground ? current.unseen : undefined;
    for (const { pid } of foreground) this.#seenInFront.add(pid);

    const isRunning = foreground.some(({ state, blockage }) => state === 'running' || blockage?.on === 'nothing');
    const hasUnread = current.queue?.empty === false;
    const isReaders = front.pid === this.#reader?.pid;
    this.#wasQueued ||= hasUnread && isReaders && !isRunning;
    this.#wasWorking = !isReaders || (!isRunning && (hasUnread || !foreground.some(awaitsInput)));
    this.#outputStayedStopped &&= current.queue?.outputStopped === true;

    if (this.#outputStayedStopped)
      return `its output is stopped, as after Ctrl-S. Resume it with: onpts keys ${current.terminal.name} C-q`;
    // A program that is blocked in a write looks like one that reads.
    if (isRunning || hasUnread || current.queue?.outputStopped) return undefined;
    if (current.state === 'unknown') return current.unseen;
    if (current.state === 'idle') return this.#judgePrompt(current, front);
    return isReaders ? this.#judgeProgram(current, front) : undefined;
  }

  async #judgePrompt({ attached }: Activity, shell: Program): Promise<Finding> {
    const reader = attached.find(({ pid }) => pid === this.#reader?.pid);
    // A new shell in front is itself the command.
    if (!awaitsInput(shell) || (reader && reader.pid !== shell.pid && reader.state !== 'stopped')) return undefined;
    if (!this.#endsLine) return FINISHED;

    const wasStopped = (pid: number): boolean =>
      !this.#seenInFront.has(pid) &&
      this.#before.attached.some((entry) => entry.pid === pid && entry.state === 'stopped');
    const stopped = attached.find(({ pid, state }) => state === 'stopped' && !wasStopped(pid));
    if (stopped) return `${stopped.command} was suspended`;
    if (reader?.pid === shell.pid) return this.#judgeDepth(shell);
    if (!this.#wasQueued) return FINISHED;
    // The program in front may have read or discarded the text on its way out.
    const read = ((await shell.probe?.bytesRead()) ?? NaN) - (this.#readBefore.get(shell.pid) ?? NaN);
    return read >= this.#bytesTyped
      ? FINISHED
      : `${this.#reader?.command} ended, and nothing shows that ${shell.command} got the text. --when idle waits for the prompt first`;
  }

  /** The program that had the terminal has read the text, and is no shell at its prompt. */
  async #judgeProgram(current: Activity, front: Program): Promise<Finding> {
    const [earlier, foreground] = [this.#before.foreground ?? [], current.foreground ?? []];
    const [modesBefore, modes] = [this.#before.queue?.modes, current.queue?.modes];
    const asked = this.#asked;
    if (isInteractiveShell(front) && (this.#before.state === 'idle' || !asked)) return undefined;
    // Programs without job control run children in their own group.
    if (!foreground.every(({ pid }) => earlier.some((program) => program.pid === pid))) return undefined;
    if (!modes) return `${current.terminal.name} cannot be opened to read its modes`;

    const asking = foreground.find(({ blockage }) => blockage?.on === 'terminal') ?? foreground.find(awaitsInput);
    if (!asking) return !asked && !modes.lineMode ? `${front.command} is not the one that reads it` : undefined;
    // A line editor leaves raw mode while it evaluates, or waits for its server. A relay never does.
    const hasOtherModes = modes.lineMode !== modesBefore?.lineMode && (modes.lineMode || !this.#wasQueued);
    const hasOtherEcho = modes.lineMode && modes.echo !== modesBefore?.echo;
    if (asked && modesBefore && (hasOtherModes || hasOtherEcho)) return undefined;
    if (earlier.some(({ blockage }) => blockage?.on === 'terminal') && asking.blockage?.on !== 'terminal')
      return undefined;
    if (await isAwaitingAnswer(current)) return undefined;
    return this.#judgeWait(current, asking, modes);
  }

  /** The program waits as it does for input. That ends the command, unless the work may go on elsewhere. */
  async #judgeWait(current: Activity, asking: Program, modes: Modes): Promise<Finding> {
    const relay = await relayIn(current);
    if (relay)
      return `${relay.command} may pass it on, and onpts cannot see through a relay. In a tmux pane, --until PATTERN can`;
    if (asking.blockage?.inSideThread) return `${asking.command} reads in one thread and may work in another`;
    const isEditing = isLineEditing(modes) && modes.signals.length > 0;
    if (!isBlockageKnown(asking) && !isEditing) return `this system does not show what ${asking.command} waits for`;
    if (!this.#before.queue && modes.lineMode && asking.blockage?.on !== 'terminal')
      return `the modes that ${asking.command} has at its prompt could not be read`;
    this.#hasReadline ??= (await keyboardOf(asking)).lineEditor;
    return this.#endsLine && this.#hasReadline ? this.#judgeDepth(asking) : FINISHED;
  }

  /** A prompt for the rest of a command, or one of `read`, runs the same code as the first, from elsewhere in the stack. */
  async #judgeDepth(reader: Program): Promise<Finding> {
    const was = this.#before.foreground?.find(({ pid }) => pid === reader.pid)?.blockage?.place;
    const is = reader.blockage?.place;
    const nesting = was && is?.code === was.code && !reader.blockage?.inSideThread ? was.stack - is.stack : 0n;
    const asksForMore = `${reader.command} asks for more input, as after an open quote or in a read`;
    if (nesting > 0n && (nesting < LARGEST_NESTING || !shellFamily(reader))) return asksForMore;
    // The end of an unfinished command leads up again, but so do some questions.
    if (nesting < 0n && nesting > -LARGEST_NESTING && (await this.#syntaxFor(reader)) === 'complete')
      return `${reader.command} is at another prompt than before, and perhaps asks for more input`;
    // The stack may be withheld, and an open block, or in fish any open command, leaves it as it was.
    return nesting === 0n && (await this.#syntaxFor(reader)) === 'incomplete'
      ? `the text is no command by itself, so it may be that ${reader.command} rejects it or asks for more input`
      : FINISHED;
  }

  async #syntaxFor(reader: Program): Promise<Syntax> {
    if (this.#bytesTyped > LONGEST_COMMAND) return 'unknown';
    return (this.#syntax ??= syntaxOf(this.#host, reader, Buffer.concat(this.#typed)));
  }
}
