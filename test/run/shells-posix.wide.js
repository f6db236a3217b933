import { shellSuite } from './shell-suite.js';

shellSuite(['dash', 'ksh']);
