import { fails, onpts } from '../support/run.js';
import { needing, privileged } from '../support/sandbox.js';
import { Terminal } from '../support/terminal.js';
import { refusesUnfinishedIn, takesForRelay, waitsIn, waitsThroughSleepIn } from './suites.js';

privileged('--wait', [], () => {
  for (const name of ['zsh', 'fish', 'ksh', 'tcsh']) waitsIn(name);
  for (const name of ['bash', 'zsh', 'fish', 'dash', 'ksh'])
    refusesUnfinishedIn(name, ['while true', 'echo a \\', 'echo a |', 'cat <<END', 'echo )']);
  for (const name of ['gdb', 'bash', 'zsh']) waitsThroughSleepIn(name);
  for (const name of ['ssh', 'a tmux client', 'screen']) takesForRelay(name);

  needing('fish', 'zsh').it('exits 4 when the command asks a question', async () => {
    for (const [name, question] of [
      ['bash', 'read -e'],
      ['fish', 'read answer'],
      ['zsh', 'vared -c answer'],
    ]) {
      const shell = await Terminal.shell(name);
      await fails(onpts(['--wait', shell.number, question]), 4, /asks for more input/);
    }
  });
});
