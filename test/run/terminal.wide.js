import { terminalSuite } from './terminal-suite.js';

terminalSuite(['dash', 'zsh', 'fish', 'ksh', 'mksh', 'yash', 'tcsh', 'fish 4']);
