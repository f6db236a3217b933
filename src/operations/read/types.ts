import type { ErrorReport } from '../../core/errors.ts';
import type { EmulatorName } from '../../emulators/name.ts';
import type { CommonOptions } from '../shared/options.ts';

export interface ReadOptions extends CommonOptions {
  /** How many rows of history to put above the screen. */
  scrollback?: number | 'all';
  /** Keep the escape sequences that set colours and styles. */
  ansi?: boolean;
  /** Wait until a line matches. */
  until?: string | RegExp;
  /** Read every match of `cmd:`, `cwd:` or `file:`. */
  each?: boolean;
}

/** What one target shows. All that describes the screen is null if there is an `error`. */
export interface ReadResult {
  host: string | null;
  /** Null when the host failed before any of its terminals was known. */
  name: string | null;
  emulator: EmulatorName | null;
  /** Each line ends with a line feed. A blank screen has none. */
  text: string | null;
  columns: number | null;
  rows: number | null;
  /** Counted from 0 at the top left of the screen. Null also where the emulator does not tell. */
  cursor: { row: number; column: number } | null;
  /** Whether a full-screen program has the alternate screen up. Null also where the emulator does not tell. */
  alternate: boolean | null;
  error: ErrorReport | null;
}
