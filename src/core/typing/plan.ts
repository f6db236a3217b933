import type { Backend, QueueState } from '../backend.ts';
import type { Patience, Stroke } from '../delivery/typist.ts';
import type { ErrorCode } from '../errors.ts';
import type { Activity } from '../survey.ts';

/** What one command types, worked out for each terminal once that terminal is locked. */
export interface Plan {
  (stage: Stage): AsyncGenerator<Stroke>;
  /** It is a lone Ctrl-C, which goes ahead of other senders. */
  isInterrupt?: boolean;
}

export const CTRL_C = '\x03';

/** Everything was typed, and only the end of the command was not seen. */
export function isWaitFailure(code: ErrorCode): boolean {
  return code === 'WAIT_TIMEOUT' || code === 'WAIT_UNSEEN';
}

export interface Stage extends Patience {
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
  /** This terminal's copy of standard input, if there is any. */
  input?: AsyncIterator<Uint8Array>;
}
