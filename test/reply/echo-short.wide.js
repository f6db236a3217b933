import { needing, privileged } from '../support/sandbox.js';
import { FISH_4 } from './fixtures.js';
import { assertNoEchoMatches } from './seeded-echo.js';

const SHELLS = ['bash', 'zsh', 'fish', FISH_4];

privileged('no echo matches, in windows and commands of random size', ['tmux'], () => {
  for (const name of SHELLS) needing(name).it(`in ${name}`, () => assertNoEchoMatches(name, { windows: 2, sends: 4 }));
});
