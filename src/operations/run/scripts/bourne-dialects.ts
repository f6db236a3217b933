// What each shell of the Bourne family needs so that it survives a command, and is left as it was.
import { singleQuoted } from '../../shared/quoting.ts';

export type Dialect = 'bash' | 'zsh' | 'yash' | 'sh';

export type TrapName = 'EXIT' | 'INT' | 'ERR' | 'CHLD';

interface Peculiarities {
  /** Goes before the name of a builtin. */
  builtin: string;
  /** The script's first steps. */
  first: string[];
  /** Traps beside the one for EXIT. They are given the step that reports `$onpts_status`. */
  traps(tellStatus: string): Partial<Record<TrapName, string>>;
  /** The last steps before the command. */
  before: string[];
  /** Takes back what `before` did. */
  undo: string[];
  /** Wraps `eval` and `.`, so that their own failure is no second error beside the command's. */
  nested(step: string): string;
  /** Redirects both streams to the terminal. */
  toTerminal: string;
  /** Turns `-e` on again after a script that was dropped, where `set -e` would end the shell at once. */
  laterErrexit?: string;
  /** Wraps the whole. */
  guarded?(steps: string): string;
}

/** The script's own steps go untraced under `set -x`. */
export const quiet = (steps: string): string => `{ ${steps}; } 2>/dev/null`;
/** Puts the shell back as it was. It does nothing the second time. */
export const UNDO = '\\eval "${onpts_undo-}"';
const IN_PROMPT_COMMAND = `$'\\n'${singleQuoted(UNDO)}`;

/**
 * How the shells list a trap: `trap -- 'ACTION' NAME`, `TRAPNAME () {` or `NUMBER:ACTION`. Each line is put in `<>`.
 * Every trap of ours names a variable that starts with `onpts_`, and is known by that.
 */
export const LISTED: Record<TrapName, string> = {
  EXIT: "*' EXIT>'*|*'<TRAPEXIT '*|*'<0:'*",
  INT: "*' INT>'*|*'<2:'*",
  CHLD: "*' CHLD>'*",
  ERR: "*'ERR>'*|*'<TRAPZERR '*|*'<TRAPERR '*",
};

/** Tidies up, and lets the signal drop the script. Without the `&&`, ksh would exit if it is under `set -e`. */
const ON_INTERRUPT = quiet(`${UNDO}; \\kill -2 $$ && \\:`);
const ABORT_ZSH = 'onpts_status=; \\set +e; \\trap - INT; \\kill -2 $$';
/** Takes these steps if `set -e` is about to end the shell. The variable tells how deep in subshells it is. */
const atErrexit = (depth: string, steps: string): string =>
  quiet(`case $${depth}\${onpts_undo+:}$-\${onpts_status:+e} in 0:*e*) onpts_status=$?; ${steps} ;; esac`);

/** Without `command`, an error in a special builtin makes a POSIX shell drop the whole script, or exit. */
const COMMAND = '${onpts_plain-"command"} ';
const POSIX: Peculiarities = {
  builtin: COMMAND,
  // The variable stays set, and so takes the place of the word, unless `command` is a builtin.
  first: [quiet('onpts_plain=; \\command unset onpts_plain || \\:')],
  traps: () => ({ INT: ON_INTERRUPT }),
  before: [],
  undo: [],
  nested: (step) => `${COMMAND}\\${step}`,
  // ksh will not write to a copy of its standard input.
  toTerminal: '>|/dev/tty 2>&1',
};

export const DIALECTS: Record<Dialect, Peculiarities> = {
  sh: POSIX,
  // When a command dies of SIGINT, for which its status is 386, yash drops the script and runs no trap for INT.
  yash: {
    ...POSIX,
    traps: () => ({ INT: ON_INTERRUPT, CHLD: quiet(`case $? in 386) ${UNDO} ;; esac`) }),
    // It has no way to do that later, so the window is kept and the option lost.
    laterErrexit: '\\:',
  },
  bash: {
    builtin: '\\builtin ',
    first: [],
    // Instead of the shell, one function or file after another ends. With `-E` functions have the trap too.
    traps: () => ({ ERR: atErrexit('BASH_SUBSHELL', '\\return "$onpts_status"') }),
    before: [
      `case $onpts_traps in ${LISTED.ERR}) ;; *) \\set -E; onpts_errtrace=$onpts_flags ;; esac`,
      // A trap for INT would make bash go on after Ctrl-C. So the prompt tidies up after a script that was dropped.
      'onpts_prompt=${PROMPT_COMMAND+set}',
      `\\builtin printf -v PROMPT_COMMAND %s "\${PROMPT_COMMAND-}"${IN_PROMPT_COMMAND}`,
    ],
    undo: [
      'case ${onpts_errtrace-E} in *E*) ;; *) \\set +E ;; esac',
      `onpts_line=${IN_PROMPT_COMMAND}`,
      'case ${PROMPT_COMMAND-} in *"$onpts_line"*) \\builtin printf -v PROMPT_COMMAND %s "${PROMPT_COMMAND//"$onpts_line"}" ;; esac',
      'case $onpts_prompt${PROMPT_COMMAND[*]-} in "") \\builtin unset PROMPT_COMMAND ;; esac',
      '\\builtin unset onpts_errtrace onpts_prompt',
    ],
    // Called through `builtin`, they keep `set -e` and the ERR trap in force inside, although they stand before `&&`.
    nested: (step) => `\\builtin ${step} && ${quiet('\\:')}`,
    toTerminal: '>&0 2>&0',
  },
  zsh: {
    builtin: '\\builtin ',
    first: [],
    traps: (tellStatus) => ({
      INT: quiet(ABORT_ZSH),
      // Instead of the shell, the script ends, as at Ctrl-C. A user's trap for INT would make it go on.
      ERR: atErrexit('ZSH_SUBSHELL', `case $onpts_traps in ${LISTED.INT}) ;; *) ${tellStatus}; ${ABORT_ZSH} ;; esac`),
    }),
    before: ['[[ -o errreturn ]] && onpts_errreturn=-o || onpts_errreturn=+o', '\\set +o errreturn'],
    undo: ['\\set $onpts_errreturn errreturn', '\\builtin unset onpts_errreturn'],
    // After an error of its own, zsh would drop the rest of the script.
    nested: (step) => `{ \\${step}; } always { ${quiet('\\set +o errreturn; TRY_BLOCK_ERROR=0')}; }`,
    laterErrexit: '\\builtin sched +0 set -e',
    guarded: (steps) => `{ ${steps}} always { ${UNDO}; }`,
    toTerminal: '>&0 2>&0',
  },
};
