import { shellSuite } from './shell-suite.js';

shellSuite(['fish', 'fish 4']);
