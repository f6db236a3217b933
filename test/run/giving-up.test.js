import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bash, fails, grant } from '../support/run.js';
import {
  alicesShell,
  collectors,
  directoriesOf,
  gives,
  HELD,
  leavesNothing,
  runIn,
  startsRunning,
} from '../support/running.js';
import { needing, privileged, scratchDirectory, sudoRule } from '../support/sandbox.js';
import { kill, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

privileged('run', ['perl'], () => {
  describe('giving up', () => {
    it('says that a command which ignores Ctrl-C still runs, and its output goes to the terminal', async () => {
      const cwd = scratchDirectory();
      const shell = await Terminal.shell('bash', { cwd });
      const command = `sh -c 'trap "" INT; ${HELD}; echo $((6 * 7)) late'`;
      await fails(runIn(shell, command, { flags: ['--timeout', 1] }), 124, /still runs on pts/);
      assert.deepEqual(directoriesOf(shell), []);
      writeFileSync(join(cwd, 'go'), '');
      await shell.shows('42 late');
      await leavesNothing(shell);
    });

    needing('sudo').it(
      'gives the result of a command under sudo, but may not interrupt it for an ordinary user',
      async () => {
        await grant('alice');
        sudoRule('alice ALL = (ALL) NOPASSWD: /usr/bin/sh');
        const shell = await alicesShell();
        await gives(runIn(shell, `sudo sh -c 'sleep 1; whoami'`, { user: 'alice' }), 'root\n');
        const running = runIn(shell, `sudo sh -c 'echo begun; sleep 100'`, { user: 'alice' });
        await until(() => running.output.stdout);
        running.child.kill('SIGINT');
        await fails(running, 130, /still runs on pts.*Permission denied/);
        assert.equal(shell.foreground().command, 'sudo');
        shell.press('\x03');
        await leavesNothing(shell);
      },
    );

    it('passes on what a command says while it cleans up after Ctrl-C', async () => {
      const shell = await Terminal.shell();
      const running = runIn(shell, `sh -c 'trap "sleep 0.3; echo cleaned; exit 0" INT; sleep 100'`);
      await startsRunning(shell, 'sleep');
      running.child.kill('SIGINT');
      await gives(running, 'cleaned\n', { status: 130 });
    });

    it('interrupts the command when its output has no reader or no room', async () => {
      const shell = await Terminal.shell();
      await gives(bash(`onpts run ${shell.number} yes | head -n 1; echo \${PIPESTATUS[0]}`), 'y\n141\n');
      await fails(bash(`onpts run ${shell.number} yes >/dev/full`), 125, /ENOSPC/);
      await fails(bash(`onpts run ${shell.number} echo short >/dev/full`), 125, /ENOSPC/);
      await fails(bash(`onpts run --json ${shell.number} true >/dev/full`), 125, /ENOSPC/);
      await gives(runIn(shell, 'echo alive'), 'alive\n');
    });

    it('keeps to the timeout although its reader has stalled', async () => {
      const shell = await Terminal.shell();
      const running = runIn(shell, 'yes', { flags: ['--timeout', 1] });
      running.child.stdout.pause();
      assert.equal(await until(() => running.child.exitCode), 124);
    });

    it('leaves a working shell even if the collector is killed too, and the next run removes its files', async () => {
      const shell = await Terminal.shell();
      const running = runIn(shell, 'head -n 1');
      await startsRunning(shell, 'head');
      for (const pid of [collectors()[0].pid, running.child.pid]) kill(pid);
      shell.press('line\n');
      await until(() => shell.foreground()?.command === 'bash');
      await gives(runIn(shell, 'echo alive'), 'alive\n');
      await leavesNothing(shell);
    });

    needing('dash').it('returns when another shell has taken the place of the first', async () => {
      const shell = await Terminal.shell();
      await fails(runIn(shell, 'exec dash </dev/tty'), 125, /replaced the shell on pts.* with dash/);
    });

    it("keeps to the timeout although the shell's user has stopped the collector", async () => {
      const shell = await alicesShell();
      const running = runIn(shell, 'echo begun; sleep 100', { flags: ['--timeout', 2] });
      await until(() => running.output.stdout);
      const [{ pid }] = collectors();
      kill(pid, 'SIGSTOP');
      await fails(running, 124, /Timed out/);
      kill(pid, 'SIGCONT');
      await leavesNothing(shell);
    });

    it('reports a collector that is ended, which cleans up first', async () => {
      const shell = await Terminal.shell();
      const running = runIn(shell, 'sleep 100');
      await startsRunning(shell, 'sleep');
      kill(collectors()[0].pid, 'SIGTERM');
      await fails(running, 125, /Lost the process that collects/);
      assert.deepEqual(directoriesOf(shell), []);
    });
  });
});
