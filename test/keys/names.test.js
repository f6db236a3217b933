import assert from 'node:assert/strict';
import { keyNamed } from '../../src/operations/keys/key-names.ts';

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
