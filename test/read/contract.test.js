import { endSharedKittys, kitty, KITTY, neovim, tmux } from '../emulators/fixtures.js';
import { unprivileged } from '../support/sandbox.js';
import { screenContract, SIZE } from './screens.js';

unprivileged('the screens of tmux', ['tmux'], () => screenContract('tmux', () => tmux('root', SIZE)));

unprivileged('the screens of kitty', KITTY, () => {
  after(endSharedKittys);
  screenContract('kitty', (options) => kitty('root', { ...SIZE, isShared: true, ...options }), ['alternate']);
});

unprivileged('the screens of neovim', ['nvim'], () =>
  screenContract('neovim', () => neovim('root', SIZE), ['wraps', 'colours', 'cursor', 'alternate']),
);
