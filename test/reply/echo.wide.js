import { needing, privileged } from '../support/sandbox.js';
import { FISH_4 } from './fixtures.js';
import { assertNoEchoMatches } from './seeded-echo.js';

privileged('no echo matches, over many widths and lengths', ['tmux'], () => {
  for (const name of ['bash', 'zsh', 'fish', FISH_4])
    needing(name)
      .it(`in ${name}`, () => assertNoEchoMatches(name, { windows: 6, sends: 9 }))
      .timeout?.(240_000);
});
