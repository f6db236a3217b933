// A pty keeps no screen. Only its emulator does, and some emulators offer it to their own user.
import type { Backend, ProcessEntry, Terminal, Writer } from '../core/backend.ts';
import type { WaitOptions } from '../core/delivery/sender.ts';
import { OnptsError } from '../core/errors.ts';
import { watch } from '../core/time.ts';
import type { EmulatorName } from './name.ts';

export type { EmulatorName };

/** Asks an emulator that runs as the host's own user what it shows. Throws UNSUPPORTED if it takes no requests. */
export type Connect = (backend: Backend, process: ProcessEntry, waitOptions: WaitOptions) => Promise<Emulator>;

export interface Emulator {
  /** The pane that the emulator's own listing gives for this terminal, whose session `leaderPid` leads. */
  paneOf(terminal: Terminal, leaderPid: number | undefined): Pane | undefined;
}

/** Where an emulator shows one terminal: a pane of tmux, a window of kitty or a buffer of neovim. It needs no closing. */
export interface Pane {
  readonly emulator: EmulatorName;
  /** One look, in which everything is of the same moment. Throws HANGUP once the pane is gone. */
  read(request: ReadRequest, waitOptions: WaitOptions): Promise<Screen>;
  /** Absent where the emulator does not tell. */
  modes?(waitOptions: WaitOptions): Promise<PaneModes>;
  /** Brings bytes to the terminal's master. Throws UNSUPPORTED if the pane takes none. */
  openWriter(waitOptions: WaitOptions): Promise<PaneWriter>;
}

export interface PaneModes {
  cursorKeys: 'normal' | 'application';
}

export interface PaneWriter {
  /**
   * Asked before each burst, and before the last look at the verdict, since bytes must not wait in an emulator. It gives
   * null once the emulator has shown that it would pass them on at once, or else what to wait for.
   */
  ready?(): Promise<string | null>;
  /** Throws if it is unknown whether the bytes were typed. */
  write: Writer;
  close?(): Promise<void>;
}

export interface ReadRequest {
  /** The most rows of history to put above the screen. It may be Infinity. */
  scrollback: number;
  /** Keep the sequences that set colours and styles. */
  ansi?: boolean;
  /** While the alternate screen is up, give the main screen behind it instead, where the emulator can. */
  main?: boolean;
}

export interface Screen {
  /** The history asked for, and then the whole screen with its blank rows. The alternate screen has no history. */
  lines: Line[];
  columns: number;
  rows: number;
  /** Counted from 0 at the top left of the screen. Null where the emulator does not tell. */
  cursor: { row: number; column: number } | null;
  /** Null where the emulator does not tell. */
  alternate: boolean | null;
  /** The rows that have scrolled off the top and are kept, and the most that are. Near that limit the oldest go. */
  history: { rows: number; limit: number | null };
}

/** What a program wrote as one line, as far as the emulator can tell. */
export interface Line {
  /** Without blanks at its end. */
  text: string;
  /** The plain text of each row that it takes up. All but the last keep their blanks. */
  rows: string[];
}

/** An emulator answers within milliseconds. This leaves room for a machine under heavy load. */
const ANSWER_MS = 10_000;
const LEAST_ANSWER_MS = 2000;

/** Gives a request up if the emulator hangs. `subject` is such as "tmux (process 12)". */
export async function answerOf<T>(
  subject: string,
  { timeoutMs = ANSWER_MS, signal }: WaitOptions,
  ask: (over: AbortSignal) => Promise<T>,
): Promise<T> {
  const limitMs = Math.min(Math.max(timeoutMs, LEAST_ANSWER_MS), ANSWER_MS);
  const over = new AbortController();
  const answer = ask(over.signal);
  try {
    if (await watch(answer)(limitMs, signal)) return await answer;
    throw new OnptsError('EMULATOR_FAILED', `${subject} did not answer within ${limitMs / 1000} s. It may be stopped.`);
  } finally {
    over.abort();
  }
}

export function nonsenseError(subject: string): OnptsError {
  return new OnptsError('EMULATOR_FAILED', `${subject} gave an answer that onpts does not understand.`);
}

/** The emulator takes no requests, hangs or answers nonsense. The terminal and its machine may be fine. */
export function isEmulatorFault(error: unknown): error is OnptsError {
  return error instanceof OnptsError && (error.code === 'UNSUPPORTED' || error.code === 'EMULATOR_FAILED');
}
