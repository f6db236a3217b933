import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { WAYS_IN } from '../support/programs.js';
import { conda, needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { directoryOf, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';
import { byPaneMode, byTerminfo, inDialog, inShell, press } from './cursor-keys.js';

privileged('cursor keys', [], () => {
  for (const way of Object.keys(WAYS_IN)) inDialog(way);
  for (const TERM of ['screen', 'linux']) byTerminfo(TERM);
  for (const shell of ['zsh', 'fish', 'tcsh']) inShell(shell);
  for (const release of ['tmux-3.1', 'tmux-3.6a']) byPaneMode(conda(release, 'tmux'));

  needing('mc').it('move down in mc', async () => {
    const cwd = scratchDirectory();
    for (const name of ['first', 'second']) mkdirSync(join(cwd, name));
    const mc = await Terminal.running(['mc', '--nosubshell'], { cwd, env: { HOME: scratchDirectory() } });
    await mc.shows('second');
    await press(mc, 'mc', 'Down', 'Down', 'Enter');
    await until(() => directoryOf(mc.leader.pid).toString() === join(cwd, 'second'), 'mc to enter the directory');
  });
});
