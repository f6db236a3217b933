import assert from 'node:assert/strict';
import fc from 'fast-check';
import { plainText, styledText } from '../../src/emulators/text.ts';
import { unprivileged } from '../support/sandbox.js';
import { rowsSuite } from './rows.js';

describe("an emulator's text", () => {
  const pieces = [
    '\x1b',
    '[',
    ']',
    'P',
    '31',
    ';',
    'm',
    'H',
    '\\',
    '\x07',
    '\x9b',
    '\x0e',
    '\r',
    '\x7f',
    'é',
    ' ',
    '?',
  ];
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 30 }).map((parts) => parts.join(''));

  it('keeps no control character, but for those of styles on request', () => {
    fc.assert(
      fc.property(texts, (text) => {
        assert.doesNotMatch(plainText(text), /\p{Cc}| $/u);
        // eslint-disable-next-line no-control-regex
        assert.equal(styledText(text).replace(/\x1b\[[\d;:]*m/g, ''), plainText(text));
      }),
    );
  });

  it('keeps every form of colour, and loses blanks at its end', () => {
    const colours = '\x1b[38:2::1:2:3ma\x1b[48;5;9m b';
    assert.equal(styledText(`${colours} \x1b[m\x1b[2J \x1b]52;c;YQ==\x07`), `${colours}\x1b[m`);
  });
});

unprivileged("tmux's rows", ['tmux'], () => rowsSuite('tmux', 40));
