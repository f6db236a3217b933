// The command is never typed. One short line makes the shell read a script, so the command's length and bytes do not
// meet the line editor, and no mistake in it can leave the shell waiting for more.
//
// Every script shows the command, opens BASE.status, reports the start, runs the command into BASE.out and BASE.err,
// and reports its status. It holds BASE.status open throughout, which tells when a shell has dropped the script.

export interface ScriptOptions {
  command: string;
  /** It starts the path of each file and pipe, and needs no quoting. */
  base: string;
  /** The pipe for standard error: BASE.err, or BASE.out to keep the order of both streams. */
  errors: string;
  /** The lines for whoever sits at the terminal. */
  shown: string[];
}

export interface Script {
  /** What to type. Its first space keeps it out of the history of shells that are so set up. */
  line: string;
  /** By what follows BASE in their names. */
  files: Record<string, string>;
  /** It opens files after it has reported the start. */
  opensFilesLater?: boolean;
  /** The shell's status says when Ctrl-Z has stopped the command. ksh and fish would report success. */
  tellsOfStops?: boolean;
  /** The statuses for errors that the shell reports on its terminal, whatever is redirected. */
  explainedOnScreen?: number[];
  /** The command's exit status, from what the shell reported. Undefined means that it dropped the script. */
  statusOf(reported: number | undefined): number;
}

/** A shell drops what it is reading when a command dies of SIGINT. */
export const INTERRUPTED_STATUS = 130;

export const lines = (...texts: string[]): string => texts.map((text) => `${text}\n`).join('');
