import { deliveryBy } from './routes.js';

for (const route of ['master', 'tmux', 'neovim']) deliveryBy(route);
