import { shellSuite } from './shell-suite.js';

shellSuite(['zsh', 'tcsh']);
