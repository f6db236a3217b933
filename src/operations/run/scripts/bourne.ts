import { singleQuoted } from '../../shared/quoting.ts';
import { REPORT } from '../reports.ts';
import { INTERRUPTED_STATUS, lines, type Script, type ScriptOptions } from './script.ts';

type Dialect = 'bash' | 'zsh' | 'yash' | 'sh';

const MAY_EXIT = /\b(exit|logout|bye|err_?exit|source)\b|\bset\s+-\w*e|(^|[\s;&|])\.\s+[^\s;&|]/i;

/** A backslash before a word keeps aliases away from it, and `command` or `builtin` keeps functions away. */
export function bourneScript({ command, base, errors, shown }: ScriptOptions, dialect: Dialect): Script {
  const builtin = dialect === 'zsh' ? '\\builtin ' : '\\command ';
  // Without `command`, an error in a special builtin makes a POSIX shell drop the whole script, or exit.
  const special = dialect === 'zsh' ? '\\' : builtin;

  const evaluate = withUsualStatus(spared(`${special}eval ${singleQuoted(command)}`), dialect);
  // A file of its own, so that `return` ends the command alone.
  const source = spared(`${special}. ${base}.command >|${base}.out 2>|${errors}`);
  // Opened for reading too, so that this write cannot kill the shell with SIGPIPE.
  const run = `{ ${source}; ${builtin}echo ${REPORT.ended} "$?"; } 1<>${base}.status`;
  const mayExit = MAY_EXIT.test(command);

  return {
    line: ` \\. ${base}\n`,
    files: {
      '': lines(
        ...(dialect === 'bash' ? [forgetLine(base)] : []),
        `${builtin}printf '%s\\n' ${shown.map(singleQuoted).join(' ')}`,
        mayExit ? withExitTrap(run, base, builtin) : run,
      ),
      '.command': lines(`${untraced(`${builtin}echo ${REPORT.started} >|${base}.status`)} && { ${evaluate}; }`),
    },
    opensFilesLater: mayExit,
    tellsOfStops: dialect === 'bash' || dialect === 'zsh',
    statusOf: (reported = INTERRUPTED_STATUS) => reported & 255,
  };
}

/** Has the step end with the status that any other shell would give. */
function withUsualStatus(step: string, dialect: Dialect): string {
  if (dialect === 'bash') return step;
  // After an error of its own, zsh would drop the rest of the script.
  if (dialect === 'zsh') return `{ ${step}; } always { ${untraced('TRY_BLOCK_ERROR=0')}; }`;
  // ksh and yash add more than 128 to the number of a signal, and the end of a file keeps only eight bits.
  const added = dialect === 'yash' ? 384 : 256;
  return `${step}; ${untraced(`\\return $(($? > ${added} ? $? - ${added - 128} : $?)) && \\:`)}`;
}

/** Takes the typed line out of bash's history, if it got in. */
const forgetLine = (base: string): string =>
  untraced(`case $(\\builtin history 1) in *${base}) \\builtin history -d -1 || \\: ;; esac`);

const untraced = (step: string): string => `{ ${step}; } 2>/dev/null`;

/** In a shell that is under `set -e` already, a failure must not close somebody's window. */
const spared = (step: string): string => `case $- in *e*) ${step} && \\: ;; *) ${step} ;; esac`;

/**
 * Only a trap can tell the status of a shell that exits. Ctrl-C leaves it set, so it is harmless once the pipe has
 * gone, and is set only for a command that speaks of exiting. The user's own trap is never replaced.
 */
function withExitTrap(run: string, base: string, builtin: string): string {
  const [pipe, listing] = [`${base}.exit`, `${base}.traps`];
  const report = `${builtin}test -t 0 && ${builtin}test -p ${pipe} && ${builtin}echo ${REPORT.exited} "$1" 1<>${pipe}`;
  // A fatal signal runs bash's trap too, with the status of whatever came before, but in the midst of another command.
  const trap = `\\set -- "$?" "\${BASH_COMMAND-exit}"; case $1:$2 in 0:exit*|0:logout*|0:*${base}|[1-9]*) ${report} ;; esac`;
  // Once the directory has gone, its name may be another user's.
  const list = `${builtin}test -p ${pipe} && ${untraced(`${builtin}trap >|${listing}`)}`;
  // Not as an argument, which every user could see.
  const listed = (patterns: string): string => `\\command -p grep -q ${patterns} <${listing}`;
  return lines(
    `if ${list} && ${listed("-e ' EXIT$' -e TRAPEXIT")} && ! ${listed(REPORT.exited)}; then ${run}; else`,
    `\\trap ${singleQuoted(trap)} EXIT`,
    run,
    `${list} && ! ${listed(REPORT.exited)} || \\trap - EXIT`,
    'fi',
  );
}
