// The whole public interface.
import type { SendResult } from './core/errors.ts';
import { cd as changeDirectory } from './operations/cd/cd.ts';
import { keys as pressKeys } from './operations/keys/keys.ts';
import { list as listTerminals } from './operations/list/list.ts';
import type { TerminalInfo } from './operations/list/terminal-info.ts';
import { read as readScreens } from './operations/read/read.ts';
import type { ReadOptions, ReadResult } from './operations/read/types.ts';
import { run as runCommand } from './operations/run/run.ts';
import type { RunOptions, RunResult } from './operations/run/types.ts';
import { send as sendText } from './operations/send/send.ts';
import type { TypingOptions as CdOptions, KeysOptions, ListOptions, SendOptions } from './operations/shared/options.ts';

export { OnptsError, type ErrorCode, type SendResult } from './core/errors.ts';
export type {
  CdOptions,
  KeysOptions,
  ListOptions,
  ReadOptions,
  ReadResult,
  RunOptions,
  RunResult,
  SendOptions,
  TerminalInfo,
};

/** The terminals in use, in numeric order, with what runs there and whether the caller may type. */
export const list: (options?: ListOptions) => Promise<TerminalInfo[]> = listTerminals;

/**
 * Types `text`, a line feed and then `options.input` into the target's terminals. If any of them fails it rejects
 * with an OnptsError, whose `results` say how many bytes each one got.
 */
export const send: (
  target: string | number,
  text?: string | Uint8Array | null,
  options?: SendOptions,
) => Promise<{ results: SendResult[] }> = sendText;

/**
 * Runs `command` in the shell that is open on each of the target's terminals, and gives its output and exit status.
 * It rejects only if onpts fails, with an OnptsError whose `results` hold what there is so far.
 */
export const run: (
  target: string | number,
  command: string | Uint8Array,
  options?: RunOptions,
) => Promise<{ results: RunResult[] }> = runCommand;

/** Presses named keys, such as `C-c` and `Down`. It resolves and rejects as `send` does. */
export const keys: (
  target: string | number,
  names: string[],
  options?: KeysOptions,
) => Promise<{ results: SendResult[] }> = pressKeys;

/** Moves shells at their prompts to `directory`, or to the current one. It resolves and rejects as `send` does. */
export const cd: (
  target: string | number,
  directory?: string,
  options?: CdOptions,
) => Promise<{ results: SendResult[] }> = changeDirectory;

/** What the target's terminals show, where their emulator tells. It rejects as `send` does. */
export const read: (target: string | number, options?: ReadOptions) => Promise<{ results: ReadResult[] }> = readScreens;
