import type { Backend, QueueState } from '../../core/backend.ts';
import type { Chunk, WaitOptions } from '../../core/delivery/sender.ts';
import type { Activity } from '../../core/survey.ts';

/** What one command types, worked out for each terminal once that terminal is locked. */
export interface Plan {
  (context: SendContext): AsyncGenerator<Chunk>;
  /** It is a lone Ctrl-C, which goes ahead of other senders. */
  isInterrupt?: boolean;
}

export const CTRL_C = '\x03';

export interface SendContext extends WaitOptions {
  backend: Backend;
  terminalName: string;
  state: QueueState;
  /** The pause between characters or keys. */
  delayMs: number;
  /** Nothing will be typed, so nothing that typing would bring about is worth waiting for. */
  isDryRun?: boolean;
  /** What runs there, as of the first call. It costs a scan of all processes. */
  activity(): Promise<Activity>;
  /** What runs there now. */
  look(): Promise<Activity>;
  /** To be told when the shell has dropped all that was typed so far, which is then no part of the command. */
  onLineDropped?: () => void;
  /** This terminal's copy of standard input, if there is any. */
  input?: AsyncIterator<Uint8Array>;
}
