import assert from 'node:assert/strict';
import fc from 'fast-check';
import { loadCommands } from '../../scripts/commands.js';
import { backendFor, localPlatform } from '../../src/backends/platforms.ts';
import { plainFlags, splitArguments } from '../../src/cli/parsing/arguments.ts';
import { rawArguments } from '../../src/cli/parsing/raw-arguments.ts';
import { exitStatusOf } from '../../src/cli/typing/perform-typing.ts';
import { decodeBytes, encodeBytes, printable } from '../../src/core/text.ts';
import { keyNamed } from '../../src/operations/keys/key-names.ts';

const commands = await loadCommands();
const word = fc.oneof(
  fc.string(),
  fc.constantFrom('-h', '--help', '--json', '--', '-n', '-H', 'list', 'send', '--timeout', ''),
);
const option = fc.oneof(
  fc.constantFrom(['-n'], ['--json'], ['--timeout=5'], ['-nHhost'], ['--unknown']),
  fc.tuple(fc.constantFrom('--timeout', '--expect', '-H', '-nH'), word),
);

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
          command: command[0] ?? 'send',
          isNamed: command.length > 0,
          options: options.flat(),
          operands: [target, ...text],
        };
        assert.deepEqual(splitArguments(commands, [...command, ...options.flat(), target, ...text]), expected);
        assert.deepEqual(splitArguments(commands, [...options.flat(), ...command, '--', target, ...text]), expected);
      }),
    );
  });

  it('finds the options of list anywhere', () => {
    fc.assert(
      fc.property(fc.array(option), fc.array(option), (before, after) => {
        const { options, operands } = splitArguments(commands, ['list', ...before.flat(), 'idle', ...after.flat()]);
        assert.deepEqual([options, operands], [[...before, ...after].flat(), ['idle']]);
      }),
    );
  });

  it('parses only the plainest options itself', () => {
    const flagsOf = (line) => {
      const { command, options } = splitArguments(commands, line.split(' '));
      return plainFlags(commands[command](), options);
    };
    assert.deepEqual(flagsOf('-n --timeout 5 -H a,b 2'), { 'no-newline': true, timeout: '5', host: ['a,b'] });
    for (const line of ['-n -n 2', '--timeout=5 2', '--timeout', '--expect -n 2', 'list --paste'])
      assert.equal(flagsOf(line), null, line);
  });

  it('refuses an argument whose bytes it cannot recover', () => {
    assert.throws(() => rawArguments(['2', '\ufffd'], '/no/such/file'), /not UTF-8.*Pipe/);
  });
});

describe('text', () => {
  const bytes = fc.oneof(fc.uint8Array(), fc.string({ unit: 'binary' })).map((value) => Buffer.from(value));

  it('carries any bytes in a string', () => {
    fc.assert(
      fc.property(bytes, bytes, (a, b) =>
        encodeBytes(decodeBytes(Buffer.concat([a, b]))).equals(Buffer.concat([a, b])),
      ),
    );
  });

  it('prints no control character', () => {
    fc.assert(
      fc.property(bytes, (value) => assert.doesNotMatch(printable(decodeBytes(value)), /[\p{Cc}\p{Cs}\u202e]/u)),
    );
  });
});

describe('key names', () => {
  it('give what xterm sends', () => {
    const expected = {
      bspace: '\x7f',
      PageDown: '\x1b[6~',
      F1: '\x1bOP',
      f12: '\x1b[24~',
      'c-A': '\x01',
      'C-Space': '\0',
      'M-C-x': '\x1b\x18',
      'C-Left': '\x1b[1;5D',
      'M--': '\x1b-',
      C: 'C',
    };
    for (const [name, sequence] of Object.entries(expected)) assert.equal(keyNamed(name).sequence, sequence, name);
  });

  it('have the spellings of tmux, vim, Emacs and desktops', () => {
    const spellings = {
      '\x03': ['^C', '^c', 'Ctrl-C', 'ctrl+c', 'Control-c', '<C-c>', '0x03'],
      '\x1b[Z': ['S-Tab', 'Shift+Tab', '<S-Tab>', 'BackTab'],
      '\x1bx': ['Alt+x', 'Meta-x', 'A-x'],
      '\r': ['Return', 'RET', '<CR>', 'KPEnter', 'KP_Enter'],
      '\x7f': ['Backspace', '<BS>', 'Back_Space', '^?'],
      '\x1b[6~': ['NPage', 'Page_Down', 'page-down', 'Next'],
      '\x1b[1;6A': ['C-S-Up', 'Ctrl+Shift+ArrowUp'],
      '\x1f': ['C-_', 'C-/', 'C--'],
      '\x1b+': ['Alt++', 'M-KP+'],
      A: ['S-a', 'A'],
      '^': ['^'],
      '<': ['<'],
    };
    for (const [sequence, names] of Object.entries(spellings))
      for (const name of names) assert.equal(keyNamed(name).sequence, sequence, name);
  });

  it('are never guessed', () => {
    for (const name of ['', 'F13', 'C-', 'C-é', 'hello', 'S-1', 'C-S-a', 'S-Enter', 'C-Tab', '<>', '0x80'])
      assert.throws(() => keyNamed(name), { code: 'USAGE' }, name);
  });
});

describe('the exit status', () => {
  const result = (bytesTyped, code) => ({ bytesTyped, error: code ? { code } : null });
  for (const [status, ...results] of [
    [0, result(5), result(0)],
    [1, result(0, 'PERMISSION_DENIED'), result(0, 'HOST_UNREACHABLE')],
    [3, result(5), result(0, 'PASSWORD_PROMPT')],
    [3, result(2, 'HANGUP')],
    [3, result(0, 'CONNECTION_LOST')],
    [3, result(5, 'WAIT_TIMEOUT'), result(0, 'HANGUP')],
    [4, result(5, 'WAIT_TIMEOUT'), result(5)],
  ]) {
    it(`is ${status} for ${JSON.stringify(results)}`, () => assert.equal(exitStatusOf(results), status));
  }
});

describe('an unsupported platform', () => {
  it('is named, with what does work', async () => {
    assert.throws(() => localPlatform('darwin'), /on darwin\. With -H HOST/);
    await assert.rejects(backendFor({ facts: { system: 'AIX', machine: 'power' } }), /does not support AIX/);
    await assert.rejects(
      backendFor({ facts: { system: 'Linux', machine: 'mips64' } }),
      /ioctl numbers of Linux on mips64/,
    );
  });
});
