// For any shell but bash, zsh and yash, these scripts use only what ksh88 has: no `!`, `local` or `$'…'`, and `command` only
// where it is found to exist. They define no function, since ksh88 and zsh keep a function's traps to itself.
//
// A backslash before a word keeps aliases away from it, and `command` or `builtin` keeps functions away.
import { singleQuoted } from '../../shared/quoting.ts';
import { REPORT } from '../reports.ts';
import { DIALECTS, LISTED, quiet, UNDO, type Dialect, type TrapName } from './bourne-dialects.ts';
import { INTERRUPTED_STATUS, lines, type Script, type ScriptOptions } from './script.ts';

export function bourneScript({ command, base, output, input, shown }: ScriptOptions, dialect: Dialect): Script {
  const shell = DIALECTS[dialect];
  const { builtin } = shell;
  // Once the directory has gone, its name may be another user's.
  const isThere = `${builtin}test -p ${base}.exit`;
  // Opened for reading too, so that the write cannot kill the shell with SIGPIPE.
  const tell = (words: string): string => `${isThere} && ${builtin}echo ${words} 1<>${base}.exit`;

  const tellStatus = tell(`${REPORT.exited} "$onpts_status"`);

  const traps = Object.entries({ EXIT: exitTrap(dialect, base, tellStatus), ...shell.traps(tellStatus) }) as [
    TrapName,
    string,
  ][];
  /** Takes that step for each trap that neither the user nor the command has set. */
  const forFreeTraps = (step: (name: TrapName, action: string) => string): string[] => [
    `if ${isThere} && ${builtin}trap >|${base}.traps; then onpts_traps=`,
    `while IFS= ${builtin}read -r onpts_line; do`,
    'case $onpts_line in *onpts_*) ;; *) onpts_traps="$onpts_traps<$onpts_line>" ;; esac',
    `done <${base}.traps; fi`,
    ...traps.map(([name, action]) => `case $onpts_traps in ${LISTED[name]}) ;; *) ${step(name, action)} ;; esac`),
  ];

  const undo = lines(
    'onpts_status=; \\set +e',
    ...forFreeTraps((name) => `\\trap - ${name}`),
    ...shell.undo,
    `case $onpts_ended in "") ${tell(REPORT.dropped)}; \\unset onpts_ended onpts_plain ;; esac`,
    `case \${onpts_ended-}:$onpts_flags in :*e*) ${shell.laterErrexit ?? '\\set -e'} ;; *e*) \\set -e ;; esac`,
    '\\unset onpts_undo onpts_status onpts_flags onpts_traps onpts_line || \\:',
  );
  const redirections = `${output ? `>|${output.out} 2>|${output.err}` : shell.toTerminal}${input ? ` <${input}` : ''}`;
  const steps = lines(
    'onpts_flags=$- onpts_line= onpts_status= onpts_ended= onpts_traps="< EXIT>< INT>< ERR>< CHLD>"',
    // The command starts as a script would, and its failure closes nobody's window.
    '\\set +e',
    `onpts_undo=${singleQuoted(`{ ${undo}} 2>/dev/null`)}`,
    ...forFreeTraps((name, action) => `\\trap ${singleQuoted(action)} ${name}`),
    ...shell.before,
    // A file of its own, so that `return` ends the command alone.
    // The redirections are a group's: bash would undo those of `.` before it runs a subshell's trap for EXIT.
    `{ ${shell.nested(`. ${base}.command`)}; } ${redirections}`,
    'onpts_ended=${onpts_status:-$?}',
    UNDO,
    `${builtin}echo ${REPORT.ended} "$onpts_ended" \${!:+"$!"}`,
  );
  const evaluate = shell.nested(`eval ${singleQuoted(command)}`);

  return {
    reader: '\\.',
    files: {
      '': lines(
        ...shell.first,
        ...(dialect === 'bash' ? [forgetLine(base)] : []),
        `${builtin}printf '%s\\n' ${shown.map(singleQuoted).join(' ')}`,
        `{ ${shell.guarded?.(steps) ?? steps}`,
        '\\unset onpts_ended onpts_plain || \\:',
        `} 1<>${base}.status 2>/dev/null`,
      ),
      '.command': lines(
        `${quiet(`${builtin}echo ${REPORT.started} \${!:+"$!"} >|${base}.status`)} || \\return`,
        evaluate,
        // The end of a file keeps only eight bits of the status.
        quiet('onpts_status=$?'),
      ),
      // Its block is taken now, while a full disk can still lead to another place.
      '.traps': '\n',
    },
    droppedStatus: INTERRUPTED_STATUS,
    reportsDrop: true,
  };
}

/** Only a trap can tell the status of a shell that exits. It says nothing if the terminal has hung up. */
function exitTrap(dialect: Dialect, base: string, tellStatus: string): string {
  // mksh would exit with the trap's own status.
  const end = dialect === 'sh' ? '; \\exit "$onpts_status"' : '';
  const report = `${DIALECTS[dialect].builtin}test -t 0 </dev/tty && ${tellStatus}${end}`;
  // A fatal signal runs bash's trap too, with the status of whatever came before, but in the midst of another command.
  const isExit = `0:exit*|0:logout*|0:*${base}|[1-9]*`;
  return quiet(`onpts_status=$?; case $onpts_status:\${BASH_COMMAND-exit} in ${isExit}) ${report} ;; esac`);
}

/** Takes the typed line out of bash's history, if it got in. */
const forgetLine = (base: string): string =>
  quiet(`case $(\\builtin history 1) in *${base}*) \\builtin history -d -1 || \\: ;; esac`);
