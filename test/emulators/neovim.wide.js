import { conda, unprivileged } from '../support/sandbox.js';
import { neovimSuite } from './neovim.js';

const program = conda('nvim-0.12.2', 'nvim');
unprivileged('neovim 0.12', [program], () => neovimSuite(program));
