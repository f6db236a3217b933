import { shellSuite } from './shell-suite.js';

shellSuite(['bash']);
