import { INTERRUPTED_STATUS, lines, type Recipe, type Script } from './recipe.ts';
import { REPORT } from './reports.ts';

const MAY_LEAVE = /\b(exit|return)\b/;

const quote = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;

/** fish has no job control in a file that it sources, where Ctrl-Z would hang it. So it evaluates the script. */
export function fishScript({ command, base, shown }: Recipe): Script {
  const evaluate = `builtin echo ${REPORT.started} >${base}.status; and eval ${quote(command)}`;
  const run = (body: string): string =>
    `begin; begin; ${body}; end >${base}.out 2>${base}.err; builtin echo ${REPORT.ended} $status; end >${base}.status`;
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
        `builtin printf '%s\\n' ${shown.map(quote).join(' ')}`,
        MAY_LEAVE.test(command) ? withJobControl : run(evaluate),
      ),
      '.command': lines(evaluate),
    },
    statusOf: (reported = INTERRUPTED_STATUS) => reported & 255,
  };
}
