import { singleQuoted } from '../typing/quoting.ts';
import { INTERRUPTED_STATUS, lines, type Recipe, type Script } from './recipe.ts';
import { REPORT } from './reports.ts';

type Dialect = 'bash' | 'zsh' | 'sh';

const MAY_EXIT = /\b(exit|logout|bye|err_?exit)\b|\bset\s+-\w*e/i;

/** A backslash before a word keeps aliases away from it, and `command` or `builtin` keeps functions away. */
export function bourneScript({ command, base, shown }: Recipe, dialect: Dialect): Script {
  const builtin = dialect === 'zsh' ? '\\builtin ' : '\\command ';
  // Without `command`, an error in a special builtin makes a POSIX shell drop the whole script.
  const special = dialect === 'sh' ? builtin : '\\';

  const evaluate = spared(`${special}eval ${singleQuoted(command)}`);
  const caught = dialect === 'zsh' ? `{ ${evaluate}; } always { TRY_BLOCK_ERROR=0; }` : evaluate;
  // A file of its own, so that `return` ends the command alone.
  const source = spared(`${special}. ${base}.command >|${base}.out 2>|${base}.err`);
  // Opened for reading too, so that this write cannot kill the shell with SIGPIPE.
  const run = `{ ${source}; ${builtin}echo ${REPORT.ended} "$?"; } 1<>${base}.status`;
  const mayExit = MAY_EXIT.test(command);

  return {
    line: ` \\. ${base}\n`,
    files: {
      '': lines(
        `${builtin}printf '%s\\n' ${shown.map(singleQuoted).join(' ')}`,
        mayExit ? withExitTrap(run, base, builtin) : run,
      ),
      '.command': lines(`${builtin}echo ${REPORT.started} >|${base}.status && ${caught}`),
    },
    opensFilesLater: mayExit,
    tellsOfStops: dialect !== 'sh',
    // ksh and yash add 256 or 384 to the number of a signal.
    statusOf: (reported = INTERRUPTED_STATUS) =>
      dialect === 'sh' && reported > 255 ? 128 + (reported & 127) : reported & 255,
  };
}

/** In a shell that is under `set -e` already, a failure must not close somebody's window. */
const spared = (step: string): string => `case $- in *e*) ${step} && \\: ;; *) ${step} ;; esac`;

/**
 * Only a trap can tell the status of a shell that exits. Ctrl-C leaves it set, so it is harmless once the pipe has
 * gone, and is set only for a command that speaks of exiting. The user's own trap is never replaced.
 */
function withExitTrap(run: string, base: string, builtin: string): string {
  const [pipe, listing] = [`${base}.exit`, `${base}.traps`];
  // A hang-up runs the trap too, in bash with the status of whatever came before.
  const report = `${builtin}test -t 0 && ${builtin}test -p ${pipe} && ${builtin}echo ${REPORT.exited} "$1" 1<>${pipe}`;
  const trap = `\\set -- "$?" "\${BASH_COMMAND-exit}"; case $1:$2 in 0:*exit*|0:logout*|[1-9]*) ${report} ;; esac`;
  const list = `{ ${builtin}trap >|${listing}; } 2>/dev/null`;
  const grep = `\\command -p grep -q`;
  return lines(
    `if ${list} && ${grep} -e ' EXIT$' -e TRAPEXIT ${listing} && ! ${grep} ${REPORT.exited} ${listing}; then ${run}; else`,
    `\\trap ${singleQuoted(trap)} EXIT`,
    run,
    `${list} && ! ${grep} ${REPORT.exited} ${listing} || \\trap - EXIT`,
    'fi',
  );
}
