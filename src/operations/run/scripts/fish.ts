import { fishQuoted } from '../../shared/quoting.ts';
import { REPORT } from '../reports.ts';
import { INTERRUPTED_STATUS, lines, type Script, type ScriptOptions } from './script.ts';

/** For a syntax error, a wildcard that matches nothing, a file that cannot be run and an unknown command. */
const OWN_ERRORS = [123, 124, 126, 127];

export function fishScript({ command, base, output, input, shown }: ScriptOptions): Script {
  const redirections = `${output ? `>${output.out} 2>${output.err}` : '>&2'}${input ? ` <${input}` : ''}`;
  return {
    reader: 'builtin source',
    files: {
      '': lines(
        `builtin printf '%s\\n' ${shown.map(fishQuoted).join(' ')}`,
        'set -l onpts_jobs none',
        'builtin status is-interactive-job-control; and set onpts_jobs interactive',
        'builtin status is-full-job-control; and set onpts_jobs full',
        // Before the next prompt, which comes after Ctrl-C too.
        'function __onpts_undo --on-event fish_prompt --inherit-variable onpts_jobs',
        'builtin status job-control $onpts_jobs',
        `builtin test -p ${base}.exit; and builtin echo ${REPORT.dropped} >${base}.exit`,
        'builtin functions --erase __onpts_undo',
        'end',
        // fish has no job control in a file that it sources, where Ctrl-Z would hang it.
        'builtin test $onpts_jobs = none; or builtin status job-control full',
        'begin',
        // A file of its own, so that `exit` and `return` end the command alone, and leave their status.
        `builtin source ${base}.command ${redirections}`,
        'set -l onpts_status $status',
        'builtin functions --erase __onpts_undo',
        'builtin status job-control $onpts_jobs',
        `builtin echo ${REPORT.ended} $onpts_status $last_pid`,
        `end >${base}.status`,
      ),
      // An `eval` in which nothing could start, as after a failed redirection, would report success.
      '.command': lines(
        `builtin echo ${REPORT.started} $last_pid >${base}.status; and eval ${fishQuoted(`builtin true; ${command}`)}`,
      ),
    },
    droppedStatus: INTERRUPTED_STATUS,
    reportsDrop: true,
    explainedOnScreen: OWN_ERRORS,
  };
}
