import { differentialSuite } from './differential.js';

differentialSuite(['ksh', 'mksh', 'yash', 'tcsh', 'fish', 'fish 4'], 40);
