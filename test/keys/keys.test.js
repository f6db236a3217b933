import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { getPriority } from 'node:os';
import { join } from 'node:path';
import { tmux } from '../emulators/fixtures.js';
import { stop } from '../read/screens.js';
import { becomes } from '../support/programs.js';
import { fails, onpts, succeedsQuietly } from '../support/run.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';
import { byPaneMode, byTerminfo, inDialog, inShell, press } from './cursor-keys.js';

privileged('cursor keys', [], () => {
  needing('htop').it('move down in htop, and renice nothing', async () => {
    const sleepers = [await Terminal.running(['sleep', '600']), await Terminal.running(['sleep', '601'])];
    const pids = sleepers.map(({ leader }) => leader.pid);
    const htop = await Terminal.running(['htop', '--sort-key=PID', `--pid=${pids}`], {
      env: { HOME: scratchDirectory() },
    });
    await htop.shows('601');
    await press(htop, 'htop', 'Down', 'F9', 'Enter');
    await until(() => sleepers[1].leader.signalCode === 'SIGTERM', 'the second process to be killed');
    assert.equal(getPriority(pids[0]), getPriority());
  });

  needing('less').it('move down in less, at the end of a pipeline', async () => {
    const shell = await Terminal.shell();
    shell.press('seq -f line%g 100 | less\n');
    await shell.shows('line49');
    assert.ok(!shell.screen.includes('line50'));
    await press(shell, 'less', 'Down');
    await shell.shows('line50');
  });

  it("stay normal for a script's read -n3, unless the option names the other form", async () => {
    const cwd = scratchDirectory();
    writeFileSync(join(cwd, 'menu.sh'), 'while read -rsn3 key; do echo "${key:1}" >>keys; done');
    const script = await Terminal.running(['bash', 'menu.sh'], { cwd });
    await press(script, 'menu.sh', 'Down');
    await succeedsQuietly(onpts(['keys', '--cursor-keys', 'application', script.name, 'Down', 'Home']));
    await becomes(join(cwd, 'keys'), '[B\nOB\nOH\n');
  });

  needing('python3').it('go by what a script has loaded, not by its interpreter', async () => {
    const cwd = scratchDirectory();
    const scripts = {
      curses: 'import curses; key = curses.wrapper(lambda screen: screen.getkey())',
      plain: 'import readline, sys, tty; tty.setraw(0); key = sys.stdin.read(3)',
    };
    for (const [name, code] of Object.entries(scripts)) {
      const python = await Terminal.running(['python3', '-c', `${code}; open("${name}", "w").write(key)`], { cwd });
      await press(python, 'python3', 'Down');
    }
    await becomes(join(cwd, 'curses'), 'KEY_DOWN');
    await becomes(join(cwd, 'plain'), '\x1b[B');
  });

  inDialog('through the helper');
  byTerminfo('rxvt');
  inShell('bash');
  byPaneMode('tmux');

  needing('tmux').it('are a guess, with a warning, while tmux hangs', async () => {
    const emulator = await tmux();
    const reader = await Reader.start({ emulator });
    stop(emulator);
    await fails(
      onpts(['keys', reader.name, 'Up']),
      0,
      /^Warning: the form of the arrows is a guess. tmux .* did not answer/,
    );
    await reader.receives('\x1b[A');
  });

  it('take the form that is named, and no unknown one', async () => {
    const reader = await Reader.start();
    await fails(onpts(['keys', '--cursor-keys', 'ss3', reader.name, 'Up']), 1, /takes auto, normal or application/);
    await succeedsQuietly(onpts(['keys', '--cursor-keys', 'application', reader.name, 'Up', 'C-Up', 'PgUp', 'F1']));
    await succeedsQuietly(onpts(['keys', '--cursor-keys', 'normal', reader.name, 'Up', 'S-Tab']));
    await reader.assertReceived('\x1bOA\x1b[1;5A\x1b[5~\x1bOP\x1b[A\x1b[Z');
  });
});
