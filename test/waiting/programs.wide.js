import { privileged } from '../support/sandbox.js';
import { knowsShell, waitsForProgram } from './programs.js';

privileged('--wait and --when in programs with a socket or an event loop', [], () => {
  for (const program of ['IPython', 'psql', 'sqlite3']) waitsForProgram(program);
  for (const shell of ['xonsh', 'elvish']) knowsShell(shell);
});
