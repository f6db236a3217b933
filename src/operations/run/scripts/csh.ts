import { cshQuoted } from '../../shared/quoting.ts';
import { REPORT } from '../reports.ts';
import { lines, type Script, type ScriptOptions } from './script.ts';

/** After an error of its own, csh drops every file that it is reading and has this status. */
const ERROR_STATUS = 1;

/** A here-document, an escaped character, quoted text, an operator that ends in "!", or "!" itself. */
const TOKEN = /<<[ \t]*(\S+)[^]*?(?:\n\1(?=\n|$)|$)|\\[^]|'[^'\n]*'|"[^"\n]*"|(?:\$|>&?)!|!(?![\s=(~]|$)/g;

/** csh redirects standard error only along with standard output, so each pipe takes a file of its own. */
export function cshScript({ command, base, output, input, shown }: ScriptOptions): Script {
  const { out, err } = output ?? { out: '/dev/tty', err: '/dev/tty' };
  // Empty quotes before a word keep aliases away from it. `glob` is an `echo` that knows no escapes.
  return {
    reader: '""source',
    files: {
      '': lines(
        ...shown.map((text) => `""glob ${cshQuoted(text)}; ""echo ''`),
        // Any other csh would run the command, and ignore the redirections.
        'if ($?tcsh) then',
        `""source ${base}.report >! ${base}.status`,
        'else',
        `""echo ${REPORT.unable} >! ${base}.status`,
        'endif',
      ),
      '.report': lines(`""source ${base}.start >&! ${err}`, `""echo ${REPORT.ended} $status $!`),
      '.start': lines(`""source ${base}.command >! ${out}${input ? ` < ${input}` : ''}`),
      '.command': lines(`""echo ${REPORT.started} $! >! ${base}.status`, withoutHistory(command)),
    },
    droppedStatus: ERROR_STATUS,
    reportsDrop: false,
  };
}

/** csh looks for history references in files too, even between single quotes. */
function withoutHistory(command: string): string {
  return command.replace(TOKEN, (token) =>
    /^['"!]/.test(token) ? token.replace(/(?<!\\)!(?![\s=(])/g, '\\!') : token,
  );
}
