// The command is never typed. One short line makes the shell read a script, so the command's length and bytes do not
// meet the line editor, and no mistake in it can leave the shell waiting for more.
//
// Every script shows the command, opens BASE.status, reports the start, runs the command with its streams redirected,
// and reports its status. It holds BASE.status open throughout, which tells when a shell has left the script. A script
// is the same for every command: none looks at the text to guess what it will do.

export interface ScriptOptions {
  command: string;
  /** It starts the path of each file and pipe, and needs no quoting. */
  base: string;
  /** The pipes for standard output and standard error, which may be the same. Without them, both stay the terminal. */
  output?: { out: string; err: string };
  /** The pipe for standard input. Without it, that stays the terminal. */
  input?: string;
  /** The lines for whoever sits at the terminal. */
  shown: string[];
}

export interface Script {
  /** The command that reads the file BASE, which follows it. */
  reader: string;
  /** By what follows BASE in their names. */
  files: Record<string, string>;
  /** The status that it means when the shell gives up the script. */
  droppedStatus: number;
  /** Whether the shell says so when it does. */
  reportsDrop: boolean;
  /** The statuses for errors that the shell reports on its terminal, whatever is redirected. */
  explainedOnScreen?: number[];
}

/** A shell drops what it is reading when a command dies of SIGINT, which is signal 2 on every Unix. */
export const INTERRUPTED_STATUS = 130;

export const lines = (...texts: string[]): string => texts.map((text) => `${text}\n`).join('');
