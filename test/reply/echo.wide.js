import { neovim } from '../emulators/fixtures.js';
import { needing, privileged } from '../support/sandbox.js';
import { FISH_4, remoteShell } from './fixtures.js';
import { ASCII_WORDS, assertNoEchoMatches } from './seeded-echo.js';

privileged('no echo matches, over many widths and lengths', ['tmux'], function () {
  this.timeout(300_000);

  for (const name of ['bash', 'zsh', 'fish', FISH_4])
    needing(name).it(`in ${name}`, () => assertNoEchoMatches(name, { windows: 8, sends: 8 }));

  needing('sshd').it('in bash behind ssh', () =>
    assertNoEchoMatches('ssh', {
      windows: 3,
      sends: 6,
      open: (_, size) => remoteShell(size),
      ending: { until: 'ready> $' },
    }),
  );

  // neovim garbles a letter beyond ASCII that reaches it in two pieces, which the manual names as a limit.
  for (const name of ['bash', 'zsh', 'fish'])
    needing('nvim', name).it(`in ${name} in neovim`, () =>
      assertNoEchoMatches(name, {
        windows: 2,
        sends: 6,
        words: ASCII_WORDS,
        openEmulator: (size) => neovim('root', size),
      }),
    );
});
