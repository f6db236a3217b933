import { endSharedKittys, kitty, KITTY, neovim } from '../emulators/fixtures.js';
import { unprivileged } from '../support/sandbox.js';
import { arrivalSuite, stoppedEmulatorTest } from './arrival.js';
import { writingSuite } from './writing.js';

for (const [via, programs, start] of [
  ['kitty', KITTY, (user) => kitty(user, { isShared: true })],
  ['neovim', ['nvim'], neovim],
]) {
  unprivileged(`the route ${via}`, programs, () => {
    after(endSharedKittys);
    writingSuite(via, () => start('bob'));
    arrivalSuite(via, 'bob', () => start('bob'));
    stoppedEmulatorTest(via, () => start('root'));
  });
}
