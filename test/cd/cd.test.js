import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bash, fails, onpts, succeedsQuietly } from '../support/run.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { SHELLS, Terminal } from '../support/terminal.js';
import { arrives, movesShell } from './suite.js';

privileged('cd', [], () => {
  needing(...Object.keys(SHELLS), 'vim').it(
    'moves every idle shell into an awkward directory, and leaves vim alone',
    async () => {
      const path = join(scratchDirectory(), `it's "$HOME"; a!b`);
      mkdirSync(path);
      const shells = [];
      for (const name of Object.keys(SHELLS)) shells.push(await Terminal.shell(name));
      const editor = await Terminal.shell();
      await editor.launch('vim');

      await succeedsQuietly(onpts(['cd', 'idle'], { cwd: path }));
      for (const shell of shells) await arrives(shell, path);
      await fails(onpts(['cd', editor.number, path]), 1, /not a shell at its prompt: vim is running/);
      editor.press('ichecked');
      await editor.shows('checked');
      assert.ok(!editor.screen.includes('HOME'));
    },
  );

  movesShell('dash');

  it('keeps the spelling through a symbolic link, and takes a relative name from the caller', async () => {
    const top = scratchDirectory();
    mkdirSync(join(top, 'real/inner'), { recursive: true });
    symlinkSync('real', join(top, 'link'));
    const shell = await Terminal.shell();
    await succeedsQuietly(bash(`cd link; onpts cd ${shell.number} inner`, { cwd: top }));
    await shell.shows(`${top}/link/inner`);
  });

  it('stays out of a history that ignores lines with a leading space', async () => {
    const shell = await Terminal.shell('bash', { env: { HISTCONTROL: 'ignoreboth', HISTFILE: '/dev/null' } });
    await succeedsQuietly(onpts(['cd', '--wait', shell.number, '/usr']));
    shell.press('echo "in $PWD: $(history | grep -c "c[d] ")"\n');
    await shell.shows('in /usr: 0');
  });

  it('says so if the shell may not enter the directory', async () => {
    const closed = join(scratchDirectory(), 'closed');
    mkdirSync(closed, 0o700);
    const shell = await Terminal.shell('bash', { user: 'alice', cwd: '/usr' });
    await fails(onpts(['cd', shell.number, closed]), 3, /read the command and stayed in "\/usr"/);
    await shell.shows('Permission denied');
  });

  it('types nothing for a directory that is none', async () => {
    const cwd = scratchDirectory();
    writeFileSync(join(cwd, 'file'), '');
    const shell = await Terminal.shell();
    await fails(onpts(['cd', shell.number, 'absent'], { cwd }), 1, /Cannot find the directory "absent"/);
    await fails(onpts(['cd', shell.number, 'file'], { cwd }), 1, /"file" is not a directory/);
    await shell.assertNeverShows('cd ');
  });
});
