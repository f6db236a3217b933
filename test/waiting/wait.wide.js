import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fails, onpts, succeedsQuietly } from '../support/run.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';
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

  it('waits for a loop that starts no program', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { cwd });
    await succeedsQuietly(onpts(['--wait', shell.number, 'for ((i = 0; i < 200000; i++)); do :; done; : >finished']));
    assert.ok(existsSync(join(cwd, 'finished')));
  });

  it('exits 4 when the command is suspended, or its terminal closes', async () => {
    for (const [disturb, cause] of [
      [(shell) => shell.press('\x1a'), /sleep was suspended/],
      [(shell) => shell.close(), /closed while it ran/],
    ]) {
      const shell = await Terminal.shell();
      const waiting = onpts(['--wait', shell.number, 'sleep 600']);
      await until(() => shell.foreground()?.command === 'sleep');
      // Each look of onpts at the terminal takes some dozens of reads.
      const reads = () => Number(/syscr: (\d+)/.exec(readFileSync(`/proc/${waiting.child.pid}/io`))[1]);
      const before = reads();
      await until(() => reads() > before + 500);
      await disturb(shell);
      await fails(waiting, 4, cause);
    }
  });

  needing('zsh').it("runs a command in vi's command mode after --clear, as the manual says", async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('zsh', { cwd });
    await succeedsQuietly(onpts(['--wait', shell.number, 'bindkey -v']));
    await succeedsQuietly(onpts(['keys', '--wait', shell.number, 'Escape', 'h']));
    await succeedsQuietly(onpts(['--clear', '--wait', shell.number, 'touch o']));
    assert.ok(existsSync(join(cwd, 'o')));
  });
});
