import type { RouteName } from '../../core/errors.ts';

/** What every function takes. */
export interface CommonOptions {
  /** Act on these hosts over ssh, instead of this machine: names, ranges such as `web[01-12]`, or `@FILE`. */
  host?: string | string[];
  /** How many hosts to work on at once. */
  fanout?: number;
  /** Bounds connecting to a host, and nothing after that. */
  connectTimeoutMs?: number;
  /** Told how many of the hosts are done, at the start and after each. */
  onHostsDone?: (done: number, total: number) => void;
  /** Root only: act under this user's policy. */
  as?: string;
  /** Bounds each wait. */
  timeoutMs?: number;
  signal?: AbortSignal;
  /** Told of long waits, warnings and other things that are no failure. */
  onNotice?: (message: string) => void;
}

export interface TypingOptions extends CommonOptions {
  /** Type only if this program would get the keys. */
  expect?: string;
  /** Type only once a shell is at its prompt, once that program would get the keys, or once the screen matches. */
  when?: 'idle' | `cmd:${string}` | `text:${string}`;
  /** Resolve when the command typed has finished. */
  wait?: boolean;
  /** Pause between characters. */
  delayMs?: number;
  /** Type into every match of `cmd:`, `cwd:` or `file:`. */
  each?: boolean;
  /** Decide and report, but type nothing. */
  dryRun?: boolean;
  /** Type into password prompts too, and go ahead of a sender that is stuck. */
  force?: boolean;
  /** Take this route or none. */
  via?: RouteName;
  /** Told the number of bytes typed so far, over all targets. */
  onProgress?: (bytesTyped: number) => void;
}

/** These need a terminal whose screen can be read. */
export interface ReplyOptions {
  /** Resolve when a line that the program wrote since the send matches. */
  until?: string | RegExp;
  /** Give what the program wrote in answer, as each result's `reply`. */
  reply?: boolean;
  /** End the reply once the screen has been still for this long. */
  settleMs?: number;
}

export interface SendOptions extends TypingOptions, ReplyOptions {
  /** Typed after the text, as it arrives. */
  input?: Input;
  /** A text file to type after the text, however it was saved. `-` takes `input` for that file. */
  file?: string;
  /** The file's encoding, where it is not Unicode. */
  encoding?: string;
  /** False for no LF after the text. */
  newline?: boolean;
  /** End with the Enter key (CR) instead of LF. */
  enter?: boolean;
  /** Wrap text and input in one bracketed paste. */
  paste?: boolean;
  /** Discard a half-typed line first. */
  clear?: boolean;
}

export interface KeysOptions extends TypingOptions, ReplyOptions {
  /** The form of the arrows, Home and End. By default it is the one that the program expects. */
  cursorKeys?: 'auto' | 'normal' | 'application';
}

export type Input = string | Uint8Array | AsyncIterable<string | Uint8Array>;

export interface ListOptions extends CommonOptions {
  /** Only the terminals that match. */
  target?: string | number;
  /** Told of each host that fails, while the others are still listed. Without it, a failed host rejects. */
  onHostError?: (host: string, error: Error & { code: string }) => void;
}
