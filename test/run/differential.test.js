import { differentialSuite } from './differential.js';

differentialSuite(['bash', 'dash', 'zsh'], 20);
