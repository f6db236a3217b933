import type { SendResult } from '../../core/errors.ts';
import type { Input, TypingOptions } from '../shared/options.ts';

export interface RunOptions extends Omit<TypingOptions, 'wait' | 'delayMs' | 'force' | 'onProgress'> {
  /** Leave the command's output on that terminal, and bring only its status. */
  tty?: boolean;
  /** The command's standard input, in place of that terminal. Each target gets a copy. */
  input?: Input;
  /**
   * Given the output as it is written, which the results then leave out. The command waits for a promise that this
   * returns, and is interrupted if it fails.
   */
  onOutput?: (
    bytes: Uint8Array,
    source: { host: string | null; name: string; stream: 'stdout' | 'stderr' },
  ) => void | Promise<void>;
}

export interface RunResult extends SendResult {
  /** The command's exit status. Null if it did not run or did not end, or if its shell went without telling. */
  status: number | null;
  /** The command outlasted Ctrl-C, and goes on at that terminal. */
  stillRunning?: true;
  /** Decoded as UTF-8. Any other byte is the lone surrogate U+DC00 + byte. */
  stdout: string;
  stderr: string;
}
