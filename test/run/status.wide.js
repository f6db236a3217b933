import { statusSuite } from './status-suite.js';

statusSuite(['dash', 'zsh', 'fish', 'ksh', 'mksh', 'yash', 'tcsh', 'fish 4']);
