// Replies depend on knowing which rows make up each line, which tmux does not say.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { numbered, print, showing } from '../read/screens.js';
import { paneOf, tmux } from './fixtures.js';

const PIECES = ['a', 'word', ' ', '     ', '\n', '\n\n', '漢', 'e\u0301', '\t', 'x'.repeat(12), ' '.repeat(12), '\r'];
const CONTROLS = ['\x1b[K', '\x1b[1K', '\x1b[A', '\x1b[5C', '\x1b[41m', '\x1b[m', '\x1b[P', '\x1b[2@', '\b', '\x1b[L'];

export function rowsSuite(program, rounds) {
  it('finds the rows of each line, whatever a program prints', async () => {
    const emulator = await tmux('root', { program, columns: 12, rows: 6, history: 60 });
    const terminal = await showing(emulator, 'end');
    const pane = await paneOf(terminal);
    const texts = fc.array(fc.constantFrom(...PIECES, ...PIECES, ...CONTROLS), { minLength: 10, maxLength: 60 });
    for (const [round, pieces] of fc.sample(texts, rounds).entries()) {
      await print(terminal, `${pieces.join('')}\x1b[6H\n<${round}>`, `<${round}>`);
      const { lines } = await pane.read({ scrollback: Infinity }, {});
      const rows = emulator.tell('capture-pane', '-p', '-S', '-', '-t', terminal.pane).split('\n');
      const trimmed = (text) => text.trimEnd();
      assert.deepEqual(lines.flatMap((line) => line.rows).map(trimmed), rows.map(trimmed));
      for (const { text, rows } of lines) assert.equal(rows.join('').trimEnd(), text);
    }
  });

  it('gives the main screen behind the alternate one on request', async () => {
    const emulator = await tmux('root', { program, columns: 12, rows: 6 });
    for (const text of ['end', `${numbered(1, 20)}end`]) {
      const terminal = await showing(emulator, text);
      const pane = await paneOf(terminal);
      const look = () => Promise.all([0, 2, Infinity].map((scrollback) => pane.read({ scrollback, main: true }, {})));
      const before = await look();
      await print(terminal, '\x1b[?1049h\x1b[3Hhiding', 'hiding');
      assert.deepEqual(await look(), before);
    }
  });
}
