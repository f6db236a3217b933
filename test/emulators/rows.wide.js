import { conda, unprivileged } from '../support/sandbox.js';
import { rowsSuite } from './rows.js';

for (const program of ['tmux', conda('tmux-3.1', 'tmux'), conda('tmux-3.6a', 'tmux')])
  unprivileged(`the rows of ${program}`, [program], () => rowsSuite(program, 150));
