// What a newcomer meets first: the help, the manual page, the summary of the tests, and the linter's rule on folders.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { ESLint } from 'eslint';
import { loadCommands } from '../../scripts/commands.js';
import { PROJECT } from '../support/sandbox.js';
import { summary } from '../support/summary.js';

const commands = await loadCommands();
const onpts = (...args) => execFileSync(process.execPath, [`${PROJECT}/dist/onpts.cjs`, ...args], { encoding: 'utf8' });
const HEADINGS = /^USAGE,EXAMPLES,(COMMANDS,)?DESCRIPTION,(TARGETS,)?OPTIONS,EXIT STATUS$/;

describe('help', () => {
  it('lists each file of src/commands, and the version is printed', () => {
    const help = onpts('-h');
    for (const file of readdirSync(`${PROJECT}/src/commands`))
      assert.match(help, new RegExp(`^  ${file.slice(0, -3)} `, 'm'));
    assert.match(onpts('--version'), /^onpts \d+\.\d+\.\d+\n$/);
  });

  for (const words of [[], ...Object.keys(commands).map((name) => [name])]) {
    it(`of "${['onpts', ...words].join(' ')}" has the common headings, fits 80 columns and agrees with the manual page`, () => {
      const help = onpts(...words, '--help');
      const { summary, options } = commands[words[0] ?? 'send']();
      assert.match(help.match(/^[A-Z ]+$/gm).join(), HEADINGS);
      assert.deepEqual(help.match(/^.{81,}/gm), null);
      assert.equal(help.split(summary).length, 2);
      assert.match(
        help,
        words[0] && words[0] !== 'send'
          ? new RegExp(`USAGE\n  onpts ${words[0]}\\b`)
          : /USAGE\n {2}onpts \[OPTIONS\] TARGET/,
      );
      const page = readFileSync(`${PROJECT}/dist/onpts.1`, 'utf8').replaceAll('\\-', '-');
      for (const name of Object.keys(options))
        assert.ok(help.includes(`--${name}`) && page.includes(`--${name}`), name);
    });
  }
});

describe('the summary of the tests', () => {
  it('counts what was skipped by its reason, and gives the command that runs it', () => {
    assert.deepEqual(summary(5, 1, [['tcsh'], ['tcsh'], ['sshd', 'tcsh']]), [
      '5 passed, 1 failed, 3 skipped',
      '  2 skipped for lack of tcsh',
      '  1 skipped for lack of sshd, tcsh',
      'To run the rest: sudo apt-get install openssh-server tcsh && sudo env PATH="$PATH" npm test',
    ]);
  });
});

describe('the linter', () => {
  for (const [file, target] of [
    ['cli/main.ts', '../commands/list.ts'],
    ['routes/route.ts', '../operations/list/list.ts'],
    ['core/delivery/gate.ts', '../../hosts/local.ts'],
  ]) {
    it(`refuses an import of ${target} in ${file}, which would close a circle`, async () => {
      const linter = new ESLint({ cwd: PROJECT });
      const [{ messages }] = await linter.lintText(`import '${target}';\n`, { filePath: `src/${file}` });
      assert.deepEqual(
        messages.map(({ ruleId }) => ruleId),
        ['no-restricted-imports'],
      );
    });
  }
});
