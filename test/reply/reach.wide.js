import assert from 'node:assert/strict';
import { endSharedKittys, kitty, KITTY, neovim, tmux } from '../emulators/fixtures.js';
import { grant, onpts, succeeds } from '../support/run.js';
import { needing, privileged } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { program, PYTHON } from './fixtures.js';
import { assertLeavesFullScreen, assertRepliesOn, SIZE } from './reach.js';

privileged('replies', ['python3'], () => {
  after(endSharedKittys);

  for (const [name, needs, open] of [
    ['kitty', KITTY, () => kitty('root', { ...SIZE, isShared: true })],
    ['neovim', ['nvim'], () => neovim('root', SIZE)],
  ]) {
    needing(...needs).it(`are read from ${name}`, async () => assertRepliesOn(await open(), { via: name }));
    needing(...needs, 'less').it(`leave out what a full-screen program hid in ${name}`, async () =>
      assertLeavesFullScreen(await open()),
    );
  }

  needing('tmux', 'sudo').it('are the same on every route of an ordinary user', async () => {
    await grant('alice');
    const python = await program({ ...PYTHON, emulator: await tmux('alice') });
    for (const route of ['helper', 'master', 'tmux']) {
      const sending = onpts(['--via', route, '--reply', python.name, 'n = 6\nn * 7'], { user: 'alice' });
      assert.equal(await succeeds(sending), '42\n');
    }
  });

  needing('tmux', 'sshd').it('come from another host', async () => {
    const python = await program(PYTHON);
    const remote = async (...args) =>
      succeeds(onpts(['-H', 'far', ...args], { env: { ONPTS_SSH: await sshCommand() } }));
    assert.equal(await remote('--reply', python.name, 'n = 6\nn * 7'), '42\n');
    assert.equal(await remote('--when', 'text:^42$', '--reply', '--until', '7', python.name, '7 * 11'), '77\n');
  });
});
