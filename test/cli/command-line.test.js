import assert from 'node:assert/strict';
import { Config } from '@oclif/core';
import fc from 'fast-check';
import { splitCommandLine, withRawBytes } from '../../src/cli/command-line.ts';
import { exitStatusOf } from '../../src/cli/typing-command.ts';
import { fails, json, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { privileged, PROJECT } from '../support/sandbox.js';
import { Reader, Terminal } from '../support/terminal.js';

const config = await Config.load(PROJECT);
const word = fc.oneof(
  fc.string(),
  fc.constantFrom('-h', '--help', '--json', '--', '-n', '-H', 'list', 'send', '--timeout', ''),
);
const option = fc.oneof(
  fc.constantFrom(['-n'], ['--json'], ['--timeout=5'], ['-nHhost'], ['--unknown']),
  fc.tuple(fc.constantFrom('--timeout', '--expect', '-H', '-nH'), word),
);

function assertSplit(words, expected) {
  const { id, isNamed, options, operands } = splitCommandLine(config, words);
  assert.deepEqual({ id, isNamed, options, operands }, expected);
}

describe('the argument split', () => {
  it('takes every word after the target as text', () => {
    const line = fc.tuple(
      fc.constantFrom([], ['send'], ['keys'], ['cd']),
      fc.array(option),
      fc.constantFrom('2', 'all', 'cmd:list'),
      fc.array(word),
    );
    fc.assert(
      fc.property(line, ([command, options, target, text]) => {
        const expected = {
          id: command[0] ?? 'send',
          isNamed: command.length > 0,
          options: options.flat(),
          operands: [target, ...text],
        };
        assertSplit([...command, ...options.flat(), target, ...text], expected);
        assertSplit([...options.flat(), ...command, '--', target, ...text], expected);
      }),
    );
  });

  it('finds the options of list anywhere', () => {
    fc.assert(
      fc.property(fc.array(option), fc.array(option), (before, after) => {
        const { options, operands } = splitCommandLine(config, ['list', ...before.flat(), 'idle', ...after.flat()]);
        assert.deepEqual([options, operands], [[...before, ...after].flat(), ['idle']]);
      }),
    );
  });

  it('refuses an argument whose bytes it cannot recover', () => {
    assert.throws(() => withRawBytes(['2', '\ufffd'], '/no/such/file'), /not UTF-8.*Pipe/);
  });
});

privileged("a newcomer's guess", [], () => {
  it('lists with ls, and gives the version for -V and version', async () => {
    const reader = await Reader.start();
    assert.equal((await json(onpts(['ls', '--json'])))[0].name, reader.name);
    for (const word of ['-V', 'version', '--version'])
      assert.equal(await succeeds(onpts([word])), `onpts ${config.version}\n`);
  });

  it('is pointed from a program to cmd:, with no far-fetched command', async () => {
    const { stderr } = await fails(onpts(['vim', 'hello']), 1, /write cmd:vim\./);
    assert.doesNotMatch(stderr, /Did you mean/);
  });

  for (const [timeout, seconds] of [
    ['0.3s', 0.3],
    ['200ms', 0.2],
    ['0.005m', 0.3],
  ]) {
    it(`takes --timeout ${timeout}`, async () => {
      const reader = await Reader.start();
      await fails(
        onpts(['--timeout', timeout, '--when', 'idle', reader.number, 'x']),
        1,
        new RegExp(`after ${seconds} s`),
      );
      await reader.assertReceived('');
    });
  }

  it('has an option after the target typed, with a warning only for a person', async () => {
    const [reader, shell] = [await Reader.start(), await Terminal.shell()];
    await succeedsQuietly(onpts([reader.number, '--wait', 'one']));
    shell.press(`onpts ${reader.number} --wait two; echo status $?\n`);
    await shell.shows(/Warning: --wait comes after the target[^]*status 0/);
    await reader.assertReceived('--wait one\n--wait two\n');
  });

  it('never has the value of a switch taken for the target', async () => {
    const reader = await Reader.start();
    await fails(onpts([`--force=${reader.number}`, '99', 'text']), 1, /option that takes none/);
    await reader.assertReceived('');
  });
});

privileged('the command', [], () => {
  it('types 100,000 words, in their order', async () => {
    const reader = await Reader.start();
    const words = Array.from({ length: 100_000 }, (_, index) => String(index % 7));
    await succeedsQuietly(onpts([reader.number, ...words]));
    await reader.assertReceived(`${words.join(' ')}\n`);
  });

  it('runs for a uid that has no account, no HOME and no SHELL', async () => {
    const stranger = ['setpriv', '--reuid=4321', '--regid=4321', '--clear-groups', 'env', '-u', 'HOME'];
    assert.deepEqual(await json(run([...stranger, 'onpts', 'list', '--json'])), []);
  });
});

describe('the exit status', () => {
  const result = (bytesTyped, code, typedAll) => ({ bytesTyped, typedAll, error: code ? { code } : null });
  for (const [status, ...results] of [
    [0, result(5), result(0)],
    [1, result(0, 'PERMISSION_DENIED'), result(0, 'HOST_UNREACHABLE')],
    [3, result(5), result(0, 'PASSWORD_PROMPT')],
    [3, result(2, 'HANGUP')],
    [3, result(0, 'CONNECTION_LOST')],
    [3, result(5, 'WAIT_TIMEOUT', true), result(0, 'HANGUP')],
    [3, result(5, 'INTERRUPTED')],
    [4, result(5, 'WAIT_TIMEOUT', true), result(5)],
    [4, result(5, 'CONNECTION_LOST', true)],
  ]) {
    it(`is ${status} for ${JSON.stringify(results)}`, () => assert.equal(exitStatusOf(results), status));
  }
});
