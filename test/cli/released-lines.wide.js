// Random command lines, given to this onpts and to release 0.2.0. Both must type the same bytes, and answer alike.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { formerCommand, needingRelease } from '../support/former-release.js';
import { run } from '../support/run.js';
import { privileged, scratchDirectory } from '../support/sandbox.js';
import { Reader } from '../support/terminal.js';
import { until } from '../support/until.js';

const oneOf = (...values) => fc.constantFrom(...values);
const mostly = (usual, odd) => fc.oneof({ arbitrary: usual, weight: 7 }, { arbitrary: odd, weight: 1 });

const VALUES = {
  '--timeout': ['30', '30.5', 'soon', '-1', ''],
  '--delay': ['0', '1', '.5', 'x'],
  '--expect': ['cat', 'vim', 'list', '--', '-n'],
  '--when': ['cmd:cat', 'busy'],
  '--via': ['root', 'master', 'nowhere'],
  '--as': ['root', 'bob', 'nobody-here'],
  '--file': ['script', '-', 'missing'],
  '--encoding': ['latin1', 'cp850', 'klingon'],
  '--cursor-keys': ['normal', 'application', 'x'],
};
const withValue = (...names) =>
  oneOf(...names).chain((name) =>
    fc
      .tuple(mostly(oneOf(VALUES[name][0]), oneOf(...VALUES[name])), fc.boolean())
      .map(([value, isJoined]) => (isJoined ? [`${name}=${value}`] : [name, value])),
  );
const switches = (...names) => oneOf(...names).map((name) => [name]);
const oddOption = fc.oneof(
  withValue(...Object.keys(VALUES)),
  switches(
    '-nn',
    '-n0',
    '-0',
    '--json=0',
    '--force=0',
    '--no-json',
    '--nothing',
    '-x',
    '--',
    '-h',
    '--version',
    '--as',
  ),
);
const typingOption = fc.oneof(
  switches('--json', '--dry-run', '--each'),
  withValue('--timeout', '--expect', '--when', '--via', '--as'),
);
const sendOption = fc.oneof(
  typingOption,
  switches('-n', '--no-newline', '--enter', '--no-stdin', '--paste', '--clear', '--force', '--json'),
  withValue('--delay', '--file'),
);
const text = oneOf(
  'a',
  'a',
  'b c',
  '',
  '-',
  '--',
  '-n',
  '-h',
  '--json',
  '--help',
  '--version',
  'list',
  '0',
  'é',
  '\\n',
  '=',
);
const target = mostly(oneOf('0', '00', 'pts/0', '/dev/pts/0', 'cmd:cat', 'all'), oneOf('0,99', '99', 'what', ''));

/** Some options come before the command's name, and some after it. */
function lineOf(name, option, operands) {
  const options = fc.array(mostly(option, oddOption), { maxLength: 2 }).map((all) => all.flat());
  return fc.tuple(options, name, options, operands).map((parts) => parts.flat());
}
const after = (first, rest, maxLength) => fc.tuple(first, fc.array(rest, { maxLength })).map((parts) => parts.flat());
const lookOption = fc.oneof(switches('--json'), withValue('--timeout', '--as'));

const line = fc.oneof(
  { arbitrary: lineOf(oneOf([], [], ['send']), sendOption, after(target, text, 4)), weight: 6 },
  lineOf(
    oneOf('keys'),
    fc.oneof(typingOption, withValue('--cursor-keys')),
    after(target, oneOf('Up', 'a', '-', 'C-a', '-n'), 3),
  ),
  lineOf(oneOf('cd', 'run'), typingOption, after(target, oneOf('/', '--', '-n', 'true'), 2)),
  lineOf(oneOf('list', 'show'), lookOption, after(target, oneOf('--json', '--json', '0'), 1)),
  lineOf(oneOf('setup'), switches('--json', '--remove', '--everyone'), oneOf(['--list'], ['--list', 'x'])),
);

/** These differ from one moment to the next, and the wording of a message is no promise. */
const UNSTABLE = ['idleSeconds', 'cpuPercent', 'memoryPercent', 'startTime', 'message'];

/** `actual` without the fields that `released` lacks, since a release may add some. */
function cutDown(actual, released) {
  if (Array.isArray(actual)) return actual.map((item, index) => cutDown(item, released?.[index]));
  if (!(actual instanceof Object && released instanceof Object)) return actual;
  const names = Object.keys(released).filter((name) => !UNSTABLE.includes(name));
  return Object.fromEntries(names.map((name) => [name, cutDown(actual[name], released[name])]));
}

const [count, seed] = [200, Number(process.env.SEED ?? 1)];

privileged('a command line of release 0.2.0', [], () => {
  needingRelease('0.2.0').it(`keeps its meaning, in ${count} random cases from seed ${seed}`, async function () {
    this.timeout(900_000);
    const [reader, cwd] = [await Reader.start(), scratchDirectory()];
    writeFileSync(`${cwd}/script`, 'from a file\r\n');
    async function outcomeOf(command, words, input) {
      const start = reader.received().length;
      const { status, stdout } = await run([command, ...words], { cwd, input });
      // No line types this key, so once it has come nothing else is on its way.
      reader.press('#');
      const [, typed] = await until(() => /^([^]*)#$/.exec(reader.received().toString('latin1', start)));
      return { status, typed, json: /^[[{]/.test(stdout) ? JSON.parse(stdout) : null, isSilent: stdout === '' };
    }

    let typingLines = 0;
    for (const [words, input] of fc.sample(fc.tuple(line, oneOf(undefined, 'piped\n')), { seed, numRuns: count })) {
      const released = await outcomeOf(formerCommand('0.2.0'), words, input);
      const actual = await outcomeOf('onpts', words, input);
      assert.deepEqual({ words, ...cutDown(actual, released) }, { words, ...cutDown(released, released) });
      if (released.typed !== '') typingLines++;
    }
    assert.ok(typingLines > count / 8, `only ${typingLines} lines typed anything`);
  });
});
