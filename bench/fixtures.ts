// The tests' terminals and accounts, with the types that the benchmark needs of them.
import type { Pty } from '../scripts/pty.ts';
import * as emulators from '../test/support/emulators.js';
import * as running from '../test/support/run.js';
import * as terminals from '../test/support/terminal.js';

export interface Emulator {
  socket: string;
}

interface TerminalOptions {
  user?: string;
  emulator?: Emulator;
  /** False leaves the terminal's output unread, which spares the processor. */
  watched?: boolean;
}

interface ReaderTerminal extends Pty {
  directory: string;
  allReceived(): Promise<Buffer>;
  assertReceived(expected: string | Buffer): Promise<void>;
}

export const Terminal = terminals.Terminal as unknown as {
  empty(options?: TerminalOptions): Promise<Pty>;
  running(argv: string[], options?: TerminalOptions): Promise<Pty & { shows(text: string): Promise<unknown> }>;
  shell(name?: string, options?: TerminalOptions): Promise<Pty>;
};

export const Reader = terminals.Reader as unknown as {
  start(options?: TerminalOptions & { held?: boolean; program?: string }): Promise<ReaderTerminal>;
};

export const tmux = emulators.tmux as (user?: string) => Emulator;

export const run = running.run as (
  argv: (string | number)[],
  options?: { user?: string; env?: Record<string, string> },
) => Promise<unknown> & { output: { stdout: string; stderr: string } };
