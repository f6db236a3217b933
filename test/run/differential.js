// Runs generated commands by `run` and by the shell's own -c, and compares status, output and files.
// The generator leaves out only what the table of differences in docs/run.md names.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { run } from '../support/run.js';
import { scratchDirectory } from '../support/sandbox.js';
import { ARGV, inShells, openShell, runHere, typeThere } from './shells.js';

const oneOf = (...texts) => fc.constantFrom(...texts);
/** A template whose holes are arbitraries. */
const text = (parts, ...holes) =>
  fc.tuple(...holes).map((values) => parts.map((part, index) => part + (values[index] ?? '')).join(''));

/** Words that a pattern over the text would take for syntax. */
const QUOTED = oneOf(
  "'a & b'",
  "'exec zsh'",
  '"x; exit 9"',
  "'set -e'",
  "'# no comment'",
  'a\\&b',
  "'|| . ./f'",
  "'>file'",
);
const COMMENT = oneOf('', '', ' # exec bash', ' # sleep 1 &', ' # exit 7');
const PROGRAM = fc.oneof(
  oneOf('true', 'false', "sh -c 'exit 3'", "sh -c 'echo err >&2'", 'echo one >>log', 'touch made'),
  text`echo ${QUOTED}`,
);
// Neither side of a pipe may depend on how fast the other is.
const PIPELINE = text`${PROGRAM} | ${oneOf('cat', 'wc -l', 'grep -c a', 'tee -a piped')}`;

const BOURNE = fc.letrec((tie) => ({
  step: fc.oneof(
    { maxDepth: 3, depthSize: 'medium' },
    PROGRAM,
    PIPELINE,
    oneOf('set -e', 'set -e', 'set +e', 'v=1', 'echo "${v-unset} $?"', '! true', 'exit 5', 'false && true'),
    text`${tie('step')} ${oneOf('&&', '||')} ${tie('step')}`,
    text`( ${tie('list')} )`,
    text`( trap 'echo trap $?' EXIT; ${tie('list')} )`,
    text`{ ${tie('list')} }`,
    text`{ ${tie('list')} } | cat`,
    text`if ${tie('list')} then ${tie('list')} fi`,
    text`for n in 1 2; do ${tie('list')} done`,
    text`v=$( ${tie('list')} )`,
    // The name is new each time, so that no function calls itself.
    fc
      .tuple(fc.nat(), tie('list'), oneOf('', 'return 4; '))
      .map(([n, body, end]) => `{ f${n}() { ${body}${end}}; f${n}; }`),
  ),
  list: fc
    .array(text`${tie('step')}${fc.oneof(oneOf('; '), text`${COMMENT}\n`)}`, { minLength: 1, maxLength: 3 })
    .map((steps) => steps.join('')),
})).list;

const FISH = fc.letrec((tie) => ({
  step: fc.oneof(
    { maxDepth: 3, depthSize: 'medium' },
    PROGRAM,
    PIPELINE,
    oneOf('set v 1', 'echo "$v $status"', 'not true', 'exit 5'),
    text`${tie('step')} ${oneOf('&&', '||', '; and', '; or')} ${tie('step')}`,
    text`begin; ${tie('list')} end`,
    text`if ${tie('step')}; ${tie('list')} end`,
    text`for n in 1 2; ${tie('list')} end`,
    text`set v (echo ${QUOTED})`,
    fc
      .tuple(fc.nat(), tie('list'), oneOf('', 'return 4; '))
      .map(([n, body, end]) => `begin; function f${n}; ${body}${end}end; f${n}; end`),
  ),
  list: fc
    .array(text`${tie('step')}${fc.oneof(oneOf('; '), text`${COMMENT}\n`)}`, { minLength: 1, maxLength: 3 })
    .map((steps) => steps.join('')),
})).list;

// To csh, a redirection before a pipe is an error.
const CSH_STEP = fc.oneof(
  PROGRAM,
  PIPELINE.filter((line) => !line.includes('>>')),
  oneOf('set v=1', 'echo $status'),
  text`( ${PROGRAM}; ${PROGRAM} )`,
);
const CSH = fc
  .array(text`${CSH_STEP}${fc.oneof(oneOf(''), text` ${oneOf('&&', '||', ';')} ${CSH_STEP}`)}\n`, {
    minLength: 1,
    maxLength: 4,
  })
  .map((steps) => steps.join(''));

/** The options that the open shell has, and the script too. A script does not get the shell's -e. */
const OPTIONS = {
  bash: [':', 'set -e', 'set -euC', 'set -o pipefail', 'set -o posix', 'set -aE', 'shopt -s inherit_errexit extglob'],
  zsh: [':', 'set -e', 'set -euC; setopt appendcreate', 'set -o pipefail', 'setopt shwordsplit ksharrays', 'set -a'],
  sh: [':', 'set -e', 'set -euC', 'set -af'],
  mksh: [':', 'set -uC', 'set -o pipefail'],
  fish: ['true', 'status job-control full'],
  tcsh: ['true', 'set nonomatch'],
};

const filesIn = (directory) =>
  Object.fromEntries(readdirSync(directory).map((name) => [name, readFileSync(join(directory, name), 'utf8')]));

export function differentialSuite(names, numRuns) {
  inShells(names, 'a generated command', (name, { isFish, isBourne }) => {
    const commands = isFish
      ? FISH
      : isBourne
        ? text`${oneOf('', 'set -e; ', "trap 'echo usr1' USR1; kill -USR1 $$; ")}${BOURNE}`
        : CSH;
    const options = oneOf(...(OPTIONS[isFish ? 'fish' : name] ?? OPTIONS.sh));
    const scriptArgv = [ARGV[name][0], ...(isFish ? ['-N'] : name === 'zsh' || name === 'tcsh' ? ['-f'] : []), '-c'];

    it("does what it does under the shell's -c", async function () {
      this.timeout(600_000);
      const property = fc.asyncProperty(options, commands, async (setting, command) => {
        fc.pre(name !== 'mksh' || !command.includes('EXIT'));
        fc.pre(name !== 'yash' || !(command.includes('set -e') && command.includes('return')));
        const [here, there] = [scratchDirectory(), scratchDirectory()];
        const shell = await openShell(name, { cwd: there });
        try {
          await typeThere(shell, setting);
          const start = `${setting}\n${isBourne ? 'set +e' : 'true'}\n`;
          const expected = await run([...scriptArgv, start + command], { cwd: here });
          const actual = await runHere(shell, command, { when: 'idle', timeoutMs: 20_000 });
          assert.deepEqual({ ...actual, files: filesIn(there) }, { ...expected, files: filesIn(here) });
        } finally {
          await shell.close();
        }
      });
      const { SEED = 1, RUNS = numRuns, SHRINK } = process.env;
      await fc.assert(property, {
        seed: Number(SEED),
        numRuns: Number(RUNS),
        endOnFailure: !SHRINK,
        includeErrorInReport: true,
      });
    });
  });
}
