import { privileged } from '../support/sandbox.js';
import { SHELLS } from '../support/terminal.js';
import { movesShell } from './suite.js';

privileged('cd', [], () => {
  for (const name of Object.keys(SHELLS).filter((shell) => shell !== 'dash')) movesShell(name);
});
