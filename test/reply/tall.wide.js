import { needing, privileged } from '../support/sandbox.js';
import { assertReply, FISH_4, shell } from './fixtures.js';

const SHELLS = ['bash', 'zsh', 'fish', FISH_4];

privileged('no echo matches', ['tmux'], () => {
  for (const name of SHELLS)
    needing(name).it(`of a command that has several lines or is taller than the window, in ${name}`, async () => {
      const terminal = await shell(name, { columns: 30, rows: 6, right: true });
      const loop = name.includes('fish')
        ? 'for n in 40\ntrue ECHO\n\nexpr $n + 2\nend'
        : 'for n in 40; do\ntrue ECHO\n\nexpr $n + 2\ndone';
      await assertReply(terminal, loop, '42');
      const tall = `true ${Array.from({ length: 50 }, (_, index) => `ECHO${index}`).join(' ')}; expr 50 + 2`;
      await assertReply(terminal, tall, '52');
      await assertReply(terminal, `true\n${tall}`, '52', { until: 'ECHO|^52$' });
    });
});
