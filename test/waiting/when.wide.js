import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { becomes, WAYS_IN } from '../support/programs.js';
import { fails, onpts, succeeds, succeedsQuietly } from '../support/run.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { directoryOf, SHELLS, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';
import { holdsBack, takesNoReadForPrompt } from './suites.js';

privileged('--when', [], () => {
  needing('sshd', 'sudo', 'tmux').describe('by other ways in', () => {
    for (const way of Object.keys(WAYS_IN).slice(1)) holdsBack(way);
  });
  for (const read of ['read -sn1', 'read']) takesNoReadForPrompt('bash', read);
  for (const read of ['read -k1', 'read -sq']) takesNoReadForPrompt('zsh', read);

  it('holds cd back', async () => {
    const shell = await Terminal.shell();
    await shell.launch('sleep 600');
    const waiting = onpts(['cd', '--when', 'idle', shell.name, '/usr']);
    await until(() => waiting.output.stderr.includes("Waiting for a shell's prompt"));
    shell.press('\x03');
    await succeeds(waiting);
    await until(() => directoryOf(shell.leader.pid).toString() === '/usr');
  });

  needing('fish').it("finds the prompt although something runs on in the shell's own group", async () => {
    const cwd = scratchDirectory();
    const shells = [
      await Terminal.running([...SHELLS.fish, '-C', 'sleep 600 &'], { cwd }),
      await Terminal.running(SHELLS.bash, { cwd }),
    ];
    shells[1].press('exec 3> >(cat >/dev/null)\n');
    for (const { name, number } of shells) {
      await succeeds(onpts(['--when', 'idle', '--wait', '--timeout', '20', name, `sleep 0.2; touch ${number}`]));
      assert.ok(existsSync(join(cwd, number)));
      await succeedsQuietly(onpts(['cd', name, '/usr']));
    }
  });

  needing('zsh', 'fish', 'vim').it('does not take a program in a command substitution for the prompt', async () => {
    for (const name of ['bash', 'zsh', 'fish']) {
      const shell = await Terminal.shell(name);
      shell.press('echo $(vim </dev/tty >/dev/tty)\n');
      await shell.shows('IMproved');
      await fails(onpts(['cd', shell.name, '/usr']), 1, /not a shell at its prompt/);
      assert.ok(!shell.screen.includes('/usr'));
    }
  });

  needing('zsh').it('does not take a question in .zshrc for a prompt', async () => {
    const cwd = scratchDirectory();
    writeFileSync(join(cwd, '.zshrc'), 'read -k1 "?update? "');
    const shell = await Terminal.running(['zsh', '-d'], { cwd, env: { ZDOTDIR: cwd } });
    await shell.shows('update?');
    const waiting = onpts(['--when', 'idle', shell.name, 'touch done']);
    await until(() => waiting.output.stderr.includes('Waiting'));
    shell.press('n');
    await succeeds(waiting);
    await becomes(join(cwd, 'done'), '');
  });
});
