import { deliveryBy } from './routes.js';

deliveryBy('tmux');
