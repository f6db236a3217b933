import { statusSuite } from './status-suite.js';

statusSuite(['ksh', 'mksh', 'yash', 'tcsh', 'fish 4']);
