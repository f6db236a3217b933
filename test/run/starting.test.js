import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { run as runCommand } from '../../src/operations/run/run.ts';
import { fails, onpts, run, succeeds } from '../support/run.js';
import { alicesShell, directoriesOf, gives, leavesNothing, runIn } from '../support/running.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { SHELLS, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

privileged('run', ['perl'], () => {
  it('works without koffi', async () => {
    const shell = await alicesShell();
    await gives(run(['onpts-agent', 'run', shell.number, '--', 'echo', 'two', '--words']), 'two --words\n');
  });

  for (const name of ['mksh', 'yash']) {
    needing(name).it(`works in ${name}`, async () => {
      const shell = await Terminal.running([name]);
      await shell.shows(/[>#$] /);
      await gives(runIn(shell, 'cd /usr; echo e >&2; false', { flags: ['--when', 'idle'] }), '', {
        status: 1,
        stderr: 'e\n',
      });
      assert.equal((await runIn(shell, `perl -e 'kill 15, $$'`)).status, 143);
      await gives(runIn(shell, 'pwd; exit 3'), '/usr\n', { status: 3 });
    });
  }

  describe('--when', () => {
    it('holds the command back until the prompt', async () => {
      const shell = await Terminal.shell();
      await shell.launch('cat');
      const running = runIn(shell, 'echo at last', { flags: ['--when', 'idle'] });
      await until(() => running.output.stderr.includes('Waiting'));
      await shell.assertNeverShows('/onpts-');
      shell.press('\x04');
      assert.equal(await succeeds(running), 'at last\n');
    });

    it('exits 124 and types nothing if the prompt never comes', async () => {
      const shell = await Terminal.shell();
      await shell.launch('cat');
      await fails(runIn(shell, 'true', { flags: ['--when', 'idle', '--timeout', 0.5] }), 124, /Timed out/);
      await shell.assertNeverShows('/onpts-');
      await leavesNothing(shell);
    });
  });

  describe('for somebody who watches', () => {
    it('says that the command waits for input there', async () => {
      const [shell, ours] = [await Terminal.shell(), await Terminal.shell()];
      ours.press(`onpts run ${shell.number} 'head -n 1 | tr a-z A-Z'\n`);
      await ours.shows(`The command waits for input on ${shell.name}`);
      shell.press('answer\n');
      await ours.shows('ANSWER');
    });

    needing('fish').it('says where fish has put its complaint', async () => {
      const [shell, ours] = [await Terminal.shell('fish'), await Terminal.shell()];
      ours.press(`onpts run ${shell.number} no-such-program\n`);
      await ours.shows(`fish shows its own errors on ${shell.name}`);
      await shell.shows('Unknown command');
    });
  });

  describe('refusals', () => {
    it('exits 125 for bad usage', async () => {
      const shell = await Terminal.shell();
      await fails(onpts(['run']), 125, /Name a target/);
      await fails(onpts(['run', shell.number]), 125, /COMMAND is missing/);
      await fails(runIn(shell, ' '), 125, /Name a command/);
      await fails(onpts(['run', '--wiat', shell.number, 'true']), 125, /Unknown option/);
      await fails(onpts(['run', '--timeout', 'soon', shell.number, 'true']), 125, /number of seconds/);
      await fails(onpts(['run', '999', 'true']), 125, /No such terminal/);
      await fails(onpts(['run', shell.number, '--timeout', 1, 'true']), 125, /Options go before the target/);
      await assert.rejects(runCommand(shell.number, 'true', { onOutput: process.stdout }), { code: 'USAGE' });
      await assert.rejects(runCommand(shell.number, 'a\0b'), { code: 'USAGE' });
      await shell.assertNeverShows('/onpts-');
    });

    it('types only into a shell at its prompt', async () => {
      const shell = await Terminal.shell();
      await shell.launch('cat');
      await fails(runIn(shell, 'true'), 125, /not a shell at its prompt: cat is running/);
      await shell.assertNeverShows('/onpts-');
      assert.equal(shell.foreground().command, 'cat');
    });

    it('neither types nor signals where the policy refuses, or in a dry run', async () => {
      const shell = await alicesShell();
      shell.press('echo half');
      await fails(runIn(shell, 'true', { flags: ['--as', 'bob'] }), 125, /Permission denied/);
      await gives(runIn(shell, 'true', { flags: ['--dry-run'] }), `Would run in ${shell.name}.\n`);
      shell.press('-kept$((1 + 1))\n');
      await shell.shows('half-kept2');
      await shell.assertNeverShows('/onpts-');
    });

    it('says so when the shell does not take the line', async () => {
      const shell = await Terminal.running([...SHELLS.bash, '--restricted']);
      await shell.shows('ready> ');
      await fails(runIn(shell, 'echo never'), 125, /did not start the command/);
      assert.deepEqual(directoriesOf(shell), []);
    });

    it('runs nothing later if it timed out while output was stopped', async () => {
      const cwd = scratchDirectory();
      const shell = await Terminal.shell('bash', { cwd });
      await succeeds(onpts(['keys', shell.number, 'C-s']));
      await fails(runIn(shell, 'touch late', { flags: ['--timeout', 1] }), 124, /Timed out/);
      shell.press('\x11');
      await gives(runIn(shell, 'ls'), '');
    });

    needing('bsd-csh').it("runs nothing in a csh that would ignore the script's redirections", async () => {
      const cwd = scratchDirectory();
      const shell = await Terminal.running(['bsd-csh', '-f'], { cwd });
      await shell.shows('# ');
      await fails(runIn(shell, 'touch ran', { flags: ['--when', 'idle'] }), 125, /Start tcsh there/);
      await shell.launch('cat');
      assert.deepEqual(readdirSync(cwd), []);
      await leavesNothing(shell);
    });

    it('names Perl where there is none', async () => {
      const shell = await Terminal.shell();
      const script = `mount --bind /dev/null /usr/bin/perl; exec onpts run ${shell.number} true`;
      await fails(run(['unshare', '--mount', 'sh', '-c', script]), 125, /needs Perl 5/);
      await shell.assertNeverShows('/onpts-');
    });
  });
});
