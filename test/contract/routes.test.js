import { deliveryBy } from './routes.js';

for (const route of ['tmux', 'neovim']) deliveryBy(route);
