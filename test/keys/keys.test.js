import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { getPriority } from 'node:os';
import { join } from 'node:path';
import { becomes, WAYS_IN } from '../support/programs.js';
import { fails, onpts, succeedsQuietly } from '../support/run.js';
import { privileged, scratchDirectory } from '../support/sandbox.js';
import { directoryOf, Reader, SHELLS, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const MENU = 'dialog --menu choose 12 30 5 one a two b three c 2>chosen';
const press = (terminal, ...names) =>
  succeedsQuietly(onpts(['keys', '--when', `cmd:${names[0]}`, terminal.name, ...names.slice(1)]));

privileged(
  'cursor keys',
  ['htop', 'dialog', 'less', 'mc', 'python3', 'sshd', 'sudo', 'tmux', ...Object.keys(SHELLS)],
  () => {
    it('move down in htop, and renice nothing', async () => {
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

    for (const [way, open] of Object.entries(WAYS_IN)) {
      it(`move down in dialog ${way}`, async () => {
        const cwd = scratchDirectory();
        const [{ name }, reach] = await open(cwd);
        await succeedsQuietly(reach([name, MENU]));
        await succeedsQuietly(reach(['keys', '--when', 'cmd:dialog', name, 'Down', 'Down', 'Up', 'Enter']));
        await becomes(join(cwd, 'chosen'), 'two');
      });
    }

    for (const TERM of ['screen', 'rxvt', 'linux']) {
      it(`follow the terminfo entry of ${TERM}`, async () => {
        const cwd = scratchDirectory();
        const menu = await Terminal.running(['sh', '-c', MENU], { cwd, env: { TERM } });
        await press(menu, 'dialog', 'End', 'Up', 'Enter');
        await becomes(join(cwd, 'chosen'), 'two');
      });
    }

    it('move down in less, at the end of a pipeline', async () => {
      const shell = await Terminal.shell();
      shell.press('seq -f line%g 100 | less\n');
      await shell.shows('line49');
      assert.ok(!shell.screen.includes('line50'));
      await press(shell, 'less', 'Down');
      await shell.shows('line50');
    });

    it('move down in mc', async () => {
      const cwd = scratchDirectory();
      for (const name of ['first', 'second']) mkdirSync(join(cwd, name));
      const mc = await Terminal.running(['mc', '--nosubshell'], { cwd, env: { HOME: scratchDirectory() } });
      await mc.shows('second');
      await press(mc, 'mc', 'Down', 'Down', 'Enter');
      await until(() => directoryOf(mc.leader.pid).toString() === join(cwd, 'second'), 'mc to enter the directory');
    });

    it("stay normal for a script's read -n3, unless the option names the other form", async () => {
      const cwd = scratchDirectory();
      writeFileSync(join(cwd, 'menu.sh'), 'while read -rsn3 key; do echo "${key:1}" >>keys; done');
      const script = await Terminal.running(['bash', 'menu.sh'], { cwd });
      await press(script, 'menu.sh', 'Down');
      await succeedsQuietly(onpts(['keys', '--cursor-keys', 'application', script.name, 'Down', 'Home']));
      await becomes(join(cwd, 'keys'), '[B\nOB\nOH\n');
    });

    it('go by what a script has loaded, not by its interpreter', async () => {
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

    for (const name of ['bash', 'zsh', 'fish', 'tcsh']) {
      it(`recall the last command in ${name}`, async () => {
        const cwd = scratchDirectory();
        const shell = await Terminal.shell(name, { cwd });
        await succeedsQuietly(onpts(['--wait', shell.name, 'echo ran >>log']));
        await succeedsQuietly(onpts(['keys', shell.name, 'Up', 'Enter']));
        await becomes(join(cwd, 'log'), 'ran\nran\n');
      });
    }

    it('take the form that is named, and no unknown one', async () => {
      const reader = await Reader.start();
      await fails(onpts(['keys', '--cursor-keys', 'ss3', reader.name, 'Up']), 1, /takes auto, normal or application/);
      await succeedsQuietly(onpts(['keys', '--cursor-keys', 'application', reader.name, 'Up', 'C-Up', 'PgUp', 'F1']));
      await succeedsQuietly(onpts(['keys', '--cursor-keys', 'normal', reader.name, 'Up', 'S-Tab']));
      await reader.assertReceived('\x1bOA\x1b[1;5A\x1b[5~\x1bOP\x1b[A\x1b[Z');
    });
  },
);
