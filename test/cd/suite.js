import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { decodeBytes } from '../../src/core/text.ts';
import { cd } from '../../src/operations/cd/cd.ts';
import { onpts, succeedsQuietly } from '../support/run.js';
import { needing, scratchDirectory } from '../support/sandbox.js';
import { directoryOf, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

export const arrives = (shell, path) =>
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

export function movesShell(name) {
  const states = {
    'in its default mode': ['', []],
    'in vi insert mode': [VI_MODE[name], []],
    'in vi command mode': [VI_MODE[name], ['Escape', 'h', 'h']],
  };
  for (const [state, [setting, keys]] of Object.entries(states).filter(([, [known]]) => known !== undefined)) {
    needing(name).it(`discards a half-typed line in ${name} ${state}`, async () => {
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

  needing(name).it(`quotes any name for ${name}`, async () => {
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
    const property = fc.asyncProperty(fc.array(piece, { minLength: 4, maxLength: 24, size: 'max' }), async (pieces) => {
      const path = Buffer.concat([Buffer.from(`${top}/${count++}`), Buffer.from(pieces.flat())]);
      mkdirSync(path);
      await cd(shell.number, decodeBytes(path), { wait: true });
      await arrives(shell, path);
    });
    await fc.assert(property, { numRuns: 15, endOnFailure: true });
    assert.ok(!existsSync(join(top, 'pwned')));
  });
}
