import { terminalSuite } from './terminal-suite.js';

terminalSuite(['bash']);
