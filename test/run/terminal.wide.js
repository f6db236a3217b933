import { terminalSuite } from './terminal-suite.js';

terminalSuite(['ksh', 'mksh', 'yash', 'tcsh', 'fish 4']);
