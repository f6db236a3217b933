import type { QueueState } from '../backend.ts';
import type { Patience, Stroke } from '../delivery/typist.ts';
import type { Activity } from '../survey.ts';

/** What one command types, worked out for each terminal once that terminal is locked. */
export interface Plan {
  (stage: Stage): AsyncGenerator<Stroke>;
  /** It is a lone Ctrl-C, which goes ahead of other senders. */
  isInterrupt?: boolean;
}

export const CTRL_C = '\x03';

export interface Stage extends Patience {
  terminalName: string;
  state: QueueState;
  /** The pause between characters or keys. */
  delayMs: number;
  /** What runs there, as of the first call. It costs a scan of all processes. */
  activity(): Promise<Activity>;
  /** This terminal's copy of standard input, if there is any. */
  input?: AsyncIterator<Uint8Array>;
}
