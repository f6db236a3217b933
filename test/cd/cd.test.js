import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { decodeBytes } from '../../src/core/text.ts';
import { cd } from '../../src/operations/cd/cd.ts';
import { bash, fails, onpts, succeedsQuietly } from '../support/run.js';
import { privileged, scratchDirectory } from '../support/sandbox.js';
import { directoryOf, SHELLS, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const arrives = (shell, path) =>
  until(
    () => directoryOf(shell.leader.pid).equals(Buffer.from(path)),
    () => `${path}: ${JSON.stringify(shell.screen.slice(-500))}`,
  );

const VI_MODE = {
  bash: 'set -o vi',
  zsh: 'bindkey -v',
  fish: 'fish_vi_key_bindings',
  ksh: 'set -o vi',
  tcsh: 'bindkey -v',
};

privileged('cd', [...Object.keys(SHELLS), 'vim'], () => {
  it('moves every idle shell into an awkward directory, and leaves vim alone', async () => {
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
  });

  for (const name of Object.keys(SHELLS)) {
    const states = {
      'in its default mode': ['', []],
      'in vi insert mode': [VI_MODE[name], []],
      'in vi command mode': [VI_MODE[name], ['Escape', 'h', 'h']],
    };
    for (const [state, [setting, keys]] of Object.entries(states).filter(([, [known]]) => known !== undefined)) {
      it(`discards a half-typed line in ${name} ${state}`, async () => {
        const [cwd, path] = [scratchDirectory(), scratchDirectory()];
        const shell = await Terminal.shell(name, { cwd });
        await succeedsQuietly(onpts(['--wait', shell.number, setting]));
        await succeedsQuietly(onpts(['--wait', '-n', shell.number, 'touch half-typed']));
        await succeedsQuietly(onpts(['keys', '--wait', shell.number, 'Space', ...keys]));
        await succeedsQuietly(onpts(['cd', shell.number, path]));
        await arrives(shell, path);
        assert.deepEqual([readdirSync(cwd), readdirSync(path)], [[], []]);
      });
    }

    it(`quotes any name for ${name}`, async () => {
      const top = scratchDirectory();
      const shell = await Terminal.shell(name, { cwd: top });
      const piece = fc.oneof(
        fc
          .constantFrom(...'\'"\\$`!;&|*?~#%^(){}[]<> \n\t\r\x03\x04\x15\x1b\x7fλ', '$(touch pwned)', '!!')
          .map((text) => [...Buffer.from(text)]),
        fc
          .integer({ min: 1, max: 255 })
          .filter((byte) => byte !== 0x2f)
          .map((byte) => [byte]),
      );
      let count = 0;
      const property = fc.asyncProperty(
        fc.array(piece, { minLength: 4, maxLength: 24, size: 'max' }),
        async (pieces) => {
          const path = Buffer.concat([Buffer.from(`${top}/${count++}`), Buffer.from(pieces.flat())]);
          mkdirSync(path);
          await cd(shell.number, decodeBytes(path), { wait: true });
          await arrives(shell, path);
        },
      );
      await fc.assert(property, { numRuns: 15, endOnFailure: true });
      assert.ok(!existsSync(join(top, 'pwned')));
    });
  }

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

  it('types nothing for a directory that is none', async () => {
    const cwd = scratchDirectory();
    writeFileSync(join(cwd, 'file'), '');
    const shell = await Terminal.shell();
    await fails(onpts(['cd', shell.number, 'absent'], { cwd }), 1, /Cannot find the directory "absent"/);
    await fails(onpts(['cd', shell.number, 'file'], { cwd }), 1, /"file" is not a directory/);
    await shell.assertNeverShows('cd ');
  });
});
