import { unprivileged } from '../support/sandbox.js';
import { neovimSuite } from './neovim.js';

unprivileged('neovim', ['nvim'], () => neovimSuite('nvim'));
