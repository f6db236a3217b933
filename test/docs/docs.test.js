// Runs every sh and js block of the docs, and every example of --help, in a scene where pts/2 is a shell.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Config } from '@oclif/core';
import { ERROR_CODES } from '../../src/core/errors.ts';
import { afterTest } from '../support/cleanup.js';
import { onpts, run, succeeds } from '../support/run.js';
import { privileged, PROJECT, SANDBOX, scratchDirectory } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { directoryOf, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const PAGES = ['README.md', ...readdirSync(`${PROJECT}/docs`).map((name) => `docs/${name}`)];
const read = (page) => readFileSync(join(PROJECT, page), 'utf8');

const blocks = PAGES.flatMap((page) =>
  [...read(page).matchAll(/^```(sh|js)\n([^]*?)^```/gm)].map(([, language, code]) => ({ page, language, code })),
);
const helpExamples = (await Config.load(PROJECT)).commands.flatMap(({ examples = [] }) =>
  examples.map(({ command: code }) => ({ page: '--help', language: 'sh', code })),
);

/** What an example must have brought about, by what it contains. */
const EFFECTS = {
  whoami: ({ shell }) => shell.shows(/[\r\n]root\r/),
  'notes.txt': ({ cwd }) => until(() => readFileSync(join(cwd, 'notes.txt'), 'utf8') === 'edited\n'),
  'cd idle': ({ shell, cwd }) => until(() => directoryOf(shell.leader.pid).toString() === cwd),
  '"cd "': ({ shell, cwd }) => until(() => directoryOf(shell.leader.pid).toString() === cwd),
  'cd 2 /tmp': ({ shell }) => until(() => directoryOf(shell.leader.pid).toString() === '/tmp'),
  'Up Enter': ({ shell }) => until(() => shell.screen.split('was 42').length === 3),
  'cmd:node': ({ repl }) => repl.shows(/total: \S*42/),
  'save-all': ({ server }) => server.shows('got save-all'),
  '2,99': ({ stdout }) => assert.equal(stdout, 'pts/2 7 undefined\npts/99 0 NO_SUCH_TERMINAL\n'),
  '--revoke --user bob': async () => assert.doesNotMatch(await succeeds(onpts(['setup', '--list'])), /bob/),
  'onpts list': ({ stdout }) => assert.match(stdout, /pts\/2/),
};

async function scene() {
  const cwd = scratchDirectory();
  writeFileSync(join(cwd, 'server.pl'), 'print "got $_" while <STDIN>');
  writeFileSync(join(cwd, 'notes.txt'), '');
  const [server, repl] = [await Terminal.running(['perl', 'server.pl'], { cwd }), await Terminal.running(['node'])];
  const [shell, vim] = [await Terminal.shell(), await Terminal.running(['vim', 'notes.txt'], { cwd })];
  shell.press('echo was $((6*7))\n');
  vim.press('iedited');
  await Promise.all([shell.shows(/was 42[^]*> /), vim.shows('INSERT'), repl.shows('> ')]);
  return { cwd, server, repl, shell };
}

privileged('the examples in the docs', ['vim', 'sshd', 'sudo'], () => {
  for (const { page, language, code } of [...blocks, ...helpExamples]) {
    it(`${page}: ${code.split('\n').find((line) => /onpts|send/.test(line) && !line.startsWith('import'))}`, async () => {
      const state = await scene();
      afterTest(() => succeeds(onpts(['setup', '--remove'])));
      if (code.includes('--revoke')) await succeeds(onpts(['setup', '--user', 'alice', '--user', 'bob']));
      const env = { ONPTS_SSH: await sshCommand(), SUDO_USER: 'alice' };
      // As if alice had run sudo.
      const script = ['bash', '-eo', 'pipefail', '-c', `sudo() { "$@"; }; ${code}`];
      const running =
        language === 'sh'
          ? run(script, { cwd: state.cwd, env })
          : run(['node', '--input-type=module', '-e', code], { cwd: `${SANDBOX}/onpts` });
      const stdout = await succeeds(running);
      for (const [sign, effect] of Object.entries(EFFECTS)) if (code.includes(sign)) await effect({ ...state, stdout });
    });
  }
});

describe('the docs', () => {
  it('explain every error code', () => {
    for (const code of ERROR_CODES) assert.ok(read('docs/library.md').includes(`\`${code}\``), code);
  });

  it('link only to files that exist', () => {
    for (const page of PAGES)
      for (const [, target] of read(page).matchAll(/\]\(([^)#]+)/g)) read(join(page, '..', target));
  });
});
