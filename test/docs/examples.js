// Runs the examples of the docs as a reader would, in the scene of scene.js.
//
// A block of `sh` or `js` must succeed, and a `console.log` must print the comment after it. In a block of `console`,
// the commands after "$ " must print what follows them, where a line "..." stands for any lines.
// A comment just above a block changes that:
//   <!-- before: COMMANDS -->  runs these first, unseen
//   <!-- not run: REASON -->   leaves it out
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onpts, succeeds } from '../support/run.js';
import { needing, privileged, PROJECT } from '../support/sandbox.js';
import { directoryOf } from '../support/terminal.js';
import { until } from '../support/until.js';
import { HOME, installPackage, openScene } from './scene.js';

export const DOCS = readdirSync(`${PROJECT}/docs`).map((name) => `docs/${name}`);
export const read = (page) => readFileSync(join(PROJECT, page), 'utf8');

export function examplesIn(page) {
  const blocks = read(page).matchAll(
    /(?:^<!-- (before|not run):((?:(?!-->)[^])*)-->\n+)?^```(sh|js|console)\n([^]*?)^```/gm,
  );
  return [...blocks]
    .filter(([, mark]) => mark !== 'not run')
    .map(([, , before = '', language, code]) => ({ page, before, language, code }));
}

const movesTo = (directory) => (terminals) =>
  until(() => directoryOf(terminals[2].leader.pid).toString() === directory);

/** What an example must have brought about, by a line that it has. */
const EFFECTS = {
  'onpts 2 whoami': (terminals) => terminals[2].shows('\nalice'),
  ':wqa': (terminals) => until(() => terminals[1].foreground()?.command === 'bash'),
  'onpts cd idle': movesTo(`${HOME}/work`),
  '"cd "': movesTo(`${HOME}/work`),
  'onpts cd 2 /tmp': movesTo('/tmp'),
  'save-all': (terminals) => terminals[0].shows('got save-all'),
  '--revoke --user bob': async () => assert.doesNotMatch(await succeeds(onpts(['setup', '--list'])), /bob/),
};

export function describeExamples(title, examples) {
  privileged(title, ['npm', 'tmux'], () => {
    before(installPackage);

    for (const { page, before = '', language, code } of examples) {
      const mentions = before + code;
      const programs = ['vim', 'python3', 'sudo', 'git'].filter((program) => mentions.includes(program));
      const firstLine = code.split('\n').find((line) => /onpts|await/.test(line) && !line.startsWith('import'));

      needing(...programs, ...(mentions.includes('-H') ? ['sshd'] : [])).it(`${page}: ${firstLine}`, async () => {
        const { terminals, run } = await openScene(mentions);
        if (before) await succeeds(run(['bash', '-ec', before]));
        if (language === 'js') assertLogged(await succeeds(run(['node', '--input-type=module', '-e', code])), code);
        else if (language === 'sh') await succeeds(run(['bash', '-eo', 'pipefail', '-c', code]));
        else assertTranscript((await run(['bash', '-c', scriptOf(code)])).stdout, code);
        for (const [sign, effect] of Object.entries(EFFECTS)) if (code.includes(sign)) await effect(terminals);
      });
    }
  });
}

function assertLogged(stdout, code) {
  for (const [, promised] of code.matchAll(/console\.log\(.*; \/\/ (.*)/g))
    assert.ok(stdout.split('\n').includes(promised), stdout);
}

/** It shows each command and then runs it, and keeps $? for the next. A line that starts with "> " goes on. */
function scriptOf(transcript) {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const steps = (transcript.match(/^\$ .*(\n> .*)*/gm) ?? []).map(
    (shown) => `show ${quoted(shown)}\n${shown.replace(/^[$>] /gm, '')}`,
  );
  return ['exec 2>&1', `show() { local status=$?; printf '%s\\n' "$1"; return $status; }`, ...steps].join('\n');
}

/** Process ids, alice's uid, ages and the widths of columns differ from one run to the next. */
function assertTranscript(actual, expected) {
  const plain = (text) =>
    text
      .replaceAll(HOME, '/home/alice')
      .replace(/(?<=\b(process|pid"?:?|uid 0, not) ?)\d+|\b\d+(?=s\b)/gi, '0')
      .replace(/ +/g, ' ')
      .replace(/ $/gm, '');
  const escaped = plain(expected).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const pattern = new RegExp(`^${escaped.replace(/^ ?(\\\.){3}\n/gm, '(?:.*\\n)*')}$`);
  if (!pattern.test(plain(actual))) assert.equal(plain(actual), plain(expected));
}
