import assert from 'node:assert/strict';
import { onpts, succeeds, succeedsQuietly } from '../support/run.js';
import { privileged } from '../support/sandbox.js';
import { Terminal } from '../support/terminal.js';

const ENABLE = {
  bash: 'eval "$(onpts completion bash)"',
  zsh: 'autoload -U compinit; compinit -u -D; eval "$(onpts completion zsh)"',
  fish: 'onpts completion fish | source',
};

privileged('completion', Object.keys(ENABLE), () => {
  for (const [name, enable] of Object.entries(ENABLE)) {
    it(`completes commands, options, keys and live targets in ${name}`, async () => {
      await Terminal.running(['sleep', '600']);
      await Terminal.running(['tail', '-f', '/dev/null']);
      const shell = await Terminal.shell(name);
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

  it('offers nothing where text follows', async () => {
    assert.equal(await succeeds(onpts(['__complete', '2', '--'])), '');
  });
});
