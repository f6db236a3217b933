// For any shell but bash and zsh, these scripts use only what ksh88 has: no `!`, `local` or `$'…'`, and `command` only
// where it is found to exist. They define no function, since ksh88 and zsh keep a function's traps to itself.
//
// A backslash before a word keeps aliases away from it, and `command` or `builtin` keeps functions away.
import { singleQuoted } from '../../shared/quoting.ts';
import { REPORT } from '../reports.ts';
import { INTERRUPTED_STATUS, lines, type Script, type ScriptOptions } from './script.ts';

export type Dialect = 'bash' | 'zsh' | 'sh';

type TrapName = 'EXIT' | 'INT' | 'ERR';

/** What one shell needs to keep its options and to survive the command. */
interface Peculiarities {
  /** Goes before the name of a builtin. */
  builtin: string;
  /** Traps beside the one for EXIT. */
  traps: Partial<Record<TrapName, string>>;
  before: string[];
  /** Takes back what `before` did. */
  undo: string[];
  /** Wraps `eval` and `.`, so that their own failure is no second error beside the command's. */
  nested(step: string): string;
  /** Wraps the whole. */
  guarded?(steps: string): string;
}

/** The script's own steps go untraced under `set -x`. */
const quiet = (steps: string): string => `{ ${steps}; } 2>/dev/null`;
/** Puts the shell back as it was. It does nothing the second time. */
const UNDO = '\\eval "${onpts_undo-}"';
const IN_PROMPT_COMMAND = `$'\\n'${singleQuoted(UNDO)}`;

const DIALECTS: Record<Dialect, Peculiarities> = {
  bash: {
    builtin: '\\builtin ',
    // Where `set -e` would end the shell, this leaves one function or file after another. `-E` lets functions have it.
    traps: { ERR: quiet('case $BASH_SUBSHELL${onpts_undo+:}$- in 0:*e*) \\return ;; esac') },
    before: [
      'case $onpts_traps in *ERR\\>*) ;; *) \\set -E; onpts_errtrace=$onpts_flags ;; esac',
      // A trap for INT would make bash go on after Ctrl-C. So the prompt tidies up after a script that was dropped.
      'onpts_prompt=${PROMPT_COMMAND+set}',
      `\\builtin printf -v PROMPT_COMMAND %s "\${PROMPT_COMMAND-}"${IN_PROMPT_COMMAND} || \\:`,
    ],
    undo: [
      'case ${onpts_errtrace-E} in *E*) ;; *) \\set +E ;; esac',
      `onpts_line=${IN_PROMPT_COMMAND}`,
      'case ${PROMPT_COMMAND-} in *"$onpts_line"*) PROMPT_COMMAND=${PROMPT_COMMAND//"$onpts_line"} ;; esac',
      'case $onpts_prompt${PROMPT_COMMAND[*]-} in "") \\builtin unset PROMPT_COMMAND || \\: ;; esac',
      '\\builtin unset onpts_errtrace onpts_prompt',
    ],
    // Called through `builtin`, they keep `set -e` and the ERR trap in force inside, although they stand before `&&`.
    nested: (step) => `\\builtin ${step} && ${quiet('\\:')}`,
  },
  zsh: {
    builtin: '\\builtin ',
    // Where `set -e` would end the shell, this has each function or file return instead.
    traps: { ERR: quiet('case $ZSH_SUBSHELL${onpts_undo+:}$- in 0:*e*) \\set +e -o errreturn ;; esac') },
    before: ['[[ -o errreturn ]] && onpts_errreturn=-o || onpts_errreturn=+o', '\\set +o errreturn'],
    undo: ['\\set $onpts_errreturn errreturn', '\\builtin unset onpts_errreturn'],
    // After an error of its own, zsh would drop the rest of the script.
    nested: (step) => `{ \\${step}; } always { ${quiet('\\set +e +o errreturn; TRY_BLOCK_ERROR=0')}; }`,
    guarded: (steps) => `{ ${steps}} always { ${UNDO}; }`,
  },
  sh: {
    // Without `command`, an error in a special builtin makes a POSIX shell drop the whole script, or exit.
    builtin: '${onpts_plain-"command"} ',
    traps: { INT: quiet(`${UNDO}; \\kill -2 $$`) },
    before: [],
    undo: [],
    nested: (step) => `\${onpts_plain-"command"} ${step.replace(/^\S+/, '\\$&')}`,
  },
};

/** How the shells list a trap: `trap -- 'ACTION' NAME`, `TRAPNAME () {` or `NUMBER:ACTION`. Each line is put in `<>`. */
const LISTED: Record<TrapName, string> = {
  EXIT: "*' EXIT>'*|*'<TRAPEXIT '*|*'<0:'*",
  INT: "*' INT>'*|*'<2:'*",
  ERR: "*'ERR>'*|*'<TRAPZERR '*|*'<TRAPERR '*",
};

export function bourneScript({ command, base, output, input, shown }: ScriptOptions, dialect: Dialect): Script {
  const shell = DIALECTS[dialect];
  const { builtin } = shell;
  // Once the directory has gone, its name may be another user's.
  const isThere = `${builtin}test -p ${base}.exit`;
  // Opened for reading too, so that the write cannot kill the shell with SIGPIPE.
  const tell = (words: string): string => `${isThere} && ${builtin}echo ${words} 1<>${base}.exit`;

  const traps = Object.entries({ EXIT: exitTrap(builtin, base, tell), ...shell.traps }) as [TrapName, string][];
  /** Takes that step for each trap that neither the user nor the command has set. */
  const forFreeTraps = (step: (name: TrapName, action: string) => string): string[] => [
    `if ${isThere} && ${builtin}trap >|${base}.traps; then onpts_traps=`,
    `while IFS= ${builtin}read -r onpts_line; do`,
    'case $onpts_line in *onpts_*) ;; *) onpts_traps="$onpts_traps<$onpts_line>" ;; esac',
    `done <${base}.traps; fi`,
    ...traps.map(([name, action]) => `case $onpts_traps in ${LISTED[name]}) ;; *) ${step(name, action)} ;; esac`),
  ];

  const undo = lines(
    '\\set +e',
    ...forFreeTraps((name) => `\\trap - ${name}`),
    ...shell.undo,
    `case \${onpts_status-} in "") ${tell(REPORT.dropped)} ;; esac`,
    'case $onpts_flags in *e*) \\set -e ;; esac',
    '\\unset onpts_undo onpts_flags onpts_traps onpts_line',
  );
  const redirections = `${output ? `>|${output.out} 2>|${output.err}` : '>&0 2>&0'}${input ? ` <${input}` : ''}`;
  const steps = lines(
    // Each variable is set before it is unset, since ksh88's `unset` fails otherwise.
    'onpts_flags=$- onpts_line= onpts_status= onpts_traps="< EXIT>< INT>< ERR>"',
    // The command starts as a script would, and its failure closes nobody's window.
    '\\set +e',
    `onpts_undo=${singleQuoted(`{ ${undo}} 2>/dev/null`)}`,
    ...forFreeTraps((name, action) => `\\trap ${singleQuoted(action)} ${name}`),
    ...shell.before,
    // A file of its own, so that `return` ends the command alone.
    `{ ${shell.nested(`. ${base}.command ${redirections}`)}; }`,
    'onpts_status=${onpts_status:-$?}',
    UNDO,
    `${builtin}echo ${REPORT.ended} "$onpts_status" \${!:+"$!"}`,
  );
  const evaluate = shell.nested(`eval ${singleQuoted(command)}`);

  return {
    reader: '\\.',
    files: {
      '': lines(
        ...(dialect === 'sh' ? [quiet('\\command : || onpts_plain=')] : []),
        ...(dialect === 'bash' ? [forgetLine(base)] : []),
        `${builtin}printf '%s\\n' ${shown.map(singleQuoted).join(' ')}`,
        `{ ${shell.guarded?.(steps) ?? steps}`,
        '\\unset onpts_status',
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
function exitTrap(builtin: string, base: string, tell: (words: string) => string): string {
  const report = `${builtin}test -t 0 </dev/tty && ${tell(`${REPORT.exited} "$onpts_status"`)}`;
  // A fatal signal runs bash's trap too, with the status of whatever came before, but in the midst of another command.
  const isExit = `0:exit*|0:logout*|0:*${base}|[1-9]*`;
  return quiet(`onpts_status=$?; case $onpts_status:\${BASH_COMMAND-exit} in ${isExit}) ${report} ;; esac`);
}

/** Takes the typed line out of bash's history, if it got in. */
const forgetLine = (base: string): string =>
  quiet(`case $(\\builtin history 1) in *${base}*) \\builtin history -d -1 || \\: ;; esac`);
