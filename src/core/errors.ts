import { printable } from './text.ts';

export const ERROR_CODES = [
  'USAGE',
  'NO_SUCH_TERMINAL',
  'NO_MATCH',
  'AMBIGUOUS_TARGET',
  'PERMISSION_DENIED',
  'NOT_SET_UP',
  'HELPER_OUTDATED',
  'KERNEL_REFUSED',
  'UNSUPPORTED',
  'PASSWORD_PROMPT',
  'UNEXPECTED_PROGRAM',
  'NOT_AT_PROMPT',
  'PASTE_MARKER',
  'LINE_TOO_LONG',
  'FILE_ENCODING',
  'HANGUP',
  'TIMEOUT',
  'WAIT_TIMEOUT',
  'WAIT_UNSEEN',
  'NO_SCREEN',
  'EMULATOR_FAILED',
  'REPLY_LOST',
  'RUN_FAILED',
  'INTERRUPTED',
  'HOST_UNREACHABLE',
  'CONNECTION_LOST',
  'BAD_REQUEST',
  'SYSTEM_ERROR',
] as const;

export type ErrorCode = (typeof ERROR_CODES)[number];

/** An error as it appears in JSON. */
export interface ErrorReport {
  code: ErrorCode;
  message: string;
}

/** The ways to get bytes into a terminal, in the order in which they are tried. */
export const ROUTE_NAMES = ['root', 'helper', 'sudo', 'master', 'tmux', 'kitty', 'neovim'] as const;

export type RouteName = (typeof ROUTE_NAMES)[number];

/** What became of one target. */
export interface SendResult {
  host: string | null;
  /** Null when the host failed before any of its terminals was known. */
  name: string | null;
  /** Null if none was taken. */
  route: RouteName | null;
  bytesTyped: number;
  /** What the program wrote in answer, if that was asked for. */
  reply?: string;
  /** The `error` came in the wait after the typing, so nothing is left to type. */
  typedAll?: true;
  error: ErrorReport | null;
}

export class OnptsError extends Error {
  override readonly name = 'OnptsError';
  readonly code: ErrorCode;
  /** One entry per target, if the targets were known by the time of the failure. */
  results: SendResult[] = [];

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

export function toOnptsError(error: unknown): OnptsError {
  if (error instanceof OnptsError) return error;
  const detail = error instanceof Error ? error.message : String(error);
  return new OnptsError('SYSTEM_ERROR', `Unexpected failure: ${printable(detail)}`, { cause: error });
}

export function toReport(error: unknown): ErrorReport {
  const { code, message } = toOnptsError(error);
  return { code, message };
}

export function usageError(message: string): OnptsError {
  return new OnptsError('USAGE', message);
}

export function unsupportedError(message: string): OnptsError {
  return new OnptsError('UNSUPPORTED', message);
}

export function hangupError(terminalName: string): OnptsError {
  return new OnptsError('HANGUP', `${terminalName} hung up.`);
}

/** For `catch`, where a hang-up is no failure. */
export function unlessHungUp(error: unknown): undefined {
  if (!(error instanceof OnptsError && error.code === 'HANGUP')) throw error;
}
