import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { onpts, succeeds, succeedsQuietly } from '../support/run.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { Terminal } from '../support/terminal.js';

const ENABLE = {
  bash: 'eval "$(onpts completion bash)"',
  zsh: 'eval "$(onpts completion zsh)"',
  fish: 'onpts completion fish | source',
};

privileged('completion', [], () => {
  for (const [name, enable] of Object.entries(ENABLE)) {
    needing(name).it(`completes commands, options, keys and live targets in ${name}`, async () => {
      await Terminal.running(['sleep', '600']);
      await Terminal.running(['tail', '-f', '/dev/null']);
      const HOME = scratchDirectory();
      for (const path of ['.ssh', '.local/share/fish/generated_completions'])
        mkdirSync(`${HOME}/${path}`, { recursive: true });
      writeFileSync(`${HOME}/.ssh/config`, 'Host web1 *.example\n');
      writeFileSync(`${HOME}/zebra`, '');
      const shell = await Terminal.shell(name, { cwd: HOME, env: { HOME } });
      await succeedsQuietly(onpts(['--wait', shell.number, enable]));
      // The function shows what the line had become when it ran.
      const define = name === 'fish' ? 'function onpts; echo "<$argv>"; end' : 'onpts() { echo "<$*>"; }';
      await succeedsQuietly(onpts(['--wait', shell.number, define]));

      for (const [typed, completed] of [
        ['doc', 'doctor'],
        ['--no-st', '--no-stdin'],
        ['keys 0 Esc', 'keys 0 Escape'],
        ['--when id', '--when idle'],
        ['keys --cursor-keys app', 'keys --cursor-keys application'],
        ['--file /proc/upti', '--file /proc/uptime'],
        ['--rep', '--reply'],
        ['-H w', '-H web1'],
        ['-H zeb', '-H zeb'],
        ['cd 0 zeb', 'cd 0 zebra'],
        ['cmd:sl', 'cmd:sleep'],
      ]) {
        shell.press(`onpts ${typed}\t\n`);
        await shell.shows(`<${completed}>`);
      }
      shell.press('onpts show \t\t');
      await shell.shows('sleep 600');
      await shell.shows('tail -f /dev/null');
    });
  }

  it('gives no description to a word that needs none', async () => {
    assert.equal(await succeeds(onpts(['__complete', 'keys', '0', 'BS'])), 'BSpace\n');
  });

  it('offers nothing where text follows', async () => {
    assert.equal(await succeeds(onpts(['__complete', '2', '--'])), '');
  });
});
