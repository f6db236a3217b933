import { neovim, tmux } from '../emulators/fixtures.js';
import { conda, unprivileged } from '../support/sandbox.js';
import { screenContract, SIZE } from './screens.js';

for (const release of ['tmux-3.1', 'tmux-3.6a']) {
  const program = conda(release, 'tmux');
  unprivileged(`the screens of ${release}`, [program], () =>
    screenContract('tmux', () => tmux('root', { ...SIZE, program })),
  );
}

const program = conda('nvim-0.12.2', 'nvim');
unprivileged('the screens of neovim 0.12', [program], () =>
  screenContract('neovim', () => neovim('root', { ...SIZE, program }), ['wraps', 'colours', 'cursor', 'alternate']),
);
