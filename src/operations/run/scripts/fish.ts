import { fishQuoted } from '../../shared/quoting.ts';
import { REPORT } from '../reports.ts';
import { INTERRUPTED_STATUS, lines, type Script, type ScriptOptions } from './script.ts';

const MAY_LEAVE = /\b(exit|return)\b/;

/** For a syntax error, a wildcard that matches nothing, a file that cannot be run and an unknown command. */
const OWN_ERRORS = [123, 124, 126, 127];

/** fish has no job control in a file that it sources, where Ctrl-Z would hang it. So it evaluates the script. */
export function fishScript({ command, base, errors, shown }: ScriptOptions): Script {
  // An `eval` in which nothing could start, as after a failed redirection, would report success.
  const text = fishQuoted(`builtin true; ${command}`);
  const evaluate = `builtin echo ${REPORT.started} >${base}.status; and eval ${text}`;
  const run = (body: string): string =>
    `begin; begin; ${body}; end >${base}.out 2>${errors}; builtin echo ${REPORT.ended} $status; end >${base}.status`;
  // In a sourced file, `exit` and `return` end that file alone, and leave their status.
  const sourced = run(`builtin source ${base}.command`);
  const withJobControl = lines(
    'if status is-interactive-job-control',
    `status job-control full; ${sourced}; status job-control interactive`,
    `else; ${sourced}; end`,
  );

  return {
    line: ` eval (string collect <${base})\n`,
    files: {
      '': lines(
        `builtin printf '%s\\n' ${shown.map(fishQuoted).join(' ')}`,
        MAY_LEAVE.test(command) ? withJobControl : run(evaluate),
      ),
      '.command': lines(evaluate),
    },
    explainedOnScreen: OWN_ERRORS,
    statusOf: (reported = INTERRUPTED_STATUS) => reported & 255,
  };
}
