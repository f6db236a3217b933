import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { becomes, contentOf } from '../support/programs.js';
import { bash, fails, onpts, succeedsQuietly } from '../support/run.js';
import { needing, scratchDirectory } from '../support/sandbox.js';
import { Terminal } from '../support/terminal.js';

/** The pause leaves the terminal in line mode while later lines could be typed ahead. */
export const SCRIPT =
  "echo a \\\n b >out\nsleep 0.2\n\techo 'c\td é €' >>out\ncat >>out <<END\n\tindented\nEND\necho last >>out\n";
export const OUTPUT = 'a b\nc\td é €\n\tindented\nlast\n';

export const encoded = (text, encoding) => execFileSync('iconv', ['-f', 'UTF-8', '-t', encoding], { input: text });
export const crlf = (text) => text.replaceAll('\n', '\r\n');

/** Each gives the bytes, and any options that they need. */
export const WAYS_TO_SAVE = {
  'with a byte-order mark': (text) => [`\ufeff${text}`],
  'as two marked files put together': (text) => [`\ufeff${text.replace('sleep', '\ufeffsleep')}`],
  'with CRLF': (text) => [crlf(text)],
  'with CRLF converted twice': (text) => [crlf(crlf(text))],
  'with CR': (text) => [text.replaceAll('\n', '\r')],
  'with mixed line ends': (text) => [text.replace('\n', '\r\n')],
  'with no final newline': (text) => [text.trimEnd()],
  'with the Ctrl-Z of DOS': (text) => [`${crlf(text)}\x1a`],
  'padded with NUL': (text) => [`${text}\0\0\0`],
  ...Object.fromEntries(
    ['UTF-16LE', 'UTF-16BE', 'UTF-32LE', 'UTF-32BE'].flatMap((encoding) => [
      [`in ${encoding}`, (text) => [encoded(`\ufeff${crlf(text)}`, encoding)]],
      [`in ${encoding} with no mark`, (text) => [encoded(text, encoding)]],
    ]),
  ),
  ...Object.fromEntries(
    ['windows-1252', 'ISO-8859-15', 'cp858', 'GB18030'].map((encoding) => [
      `in ${encoding}`,
      (text) => [encoded(text, encoding), '--encoding', encoding],
    ]),
  ),
};

export const COMMON_WAYS_TO_SAVE = ['with CRLF', 'in UTF-16LE', 'in windows-1252'];

export function saved(bytes, directory = scratchDirectory()) {
  writeFileSync(join(directory, 'script'), bytes);
  return join(directory, 'script');
}

export function runsScriptSaved(way) {
  it(`runs a script that was saved ${way}`, async () => {
    const cwd = scratchDirectory();
    const [bytes, ...options] = WAYS_TO_SAVE[way](SCRIPT);
    const shell = await Terminal.shell('bash', { cwd });
    await succeedsQuietly(onpts(['--wait', '--file', saved(bytes), ...options, shell.name]));
    assert.equal(contentOf(join(cwd, 'out')), OUTPUT);
  });
}

export function keepsTabsIn(name) {
  needing(name).it(`completes nothing at a tab in ${name}`, async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell(name, { cwd });
    const script = "echo 'a\tb' >out\nsleep 0.2\n\techo\t'c\t\td' >>out\necho '\t' >>out";
    await succeedsQuietly(onpts(['--file', saved(script), shell.name]));
    await becomes(join(cwd, 'out'), 'a\tb\nc\t\td\n\t\n');
  });
}

export function keepsLettersIn(name) {
  needing(name).it(`loses no letter in ${name} under the C locale`, async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell(name, { cwd, env: { LANG: 'C' } });
    const type = () => onpts(['--file', saved("sleep 0.2\necho 'café €' >>out"), shell.name]);
    if (name === 'zsh') {
      const { stderr } = await fails(type(), 1, /is in the C locale/);
      await succeedsQuietly(bash(/First run: (.*)/.exec(stderr)[1].replace('onpts', 'onpts --wait')));
    }
    await succeedsQuietly(type());
    await becomes(join(cwd, 'out'), 'café €\n');
  });
}
