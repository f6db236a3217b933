import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run as runCommand } from '../../src/operations/run/run.ts';
import { fails, json, onpts } from '../support/run.js';
import { gives, runIn, startsRunning } from '../support/running.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { processes, Terminal } from '../support/terminal.js';

privileged('run', ['perl'], () => {
  describe('several targets', () => {
    needing('dash').it('labels each line, and exits with the highest status', async () => {
      const shells = [await Terminal.shell('bash', { env: { N: 3 } }), await Terminal.shell('dash', { env: { N: 9 } })];
      const command = 'printf "a$N"; sleep 0.1; printf "b\\nunfinished"; echo err >&2; (exit $N)';
      const { status, stdout, stderr } = await onpts(['run', 'idle', command]);
      const [one, two] = shells.map(({ name }) => name);
      const sorted = (text) => text.split(/(?<=\n)/).sort();
      assert.deepEqual(sorted(stdout), sorted(`${one}: a3b\n${one}: unfinished\n${two}: a9b\n${two}: unfinished\n`));
      assert.deepEqual(
        sorted(stderr),
        sorted(`${one}: err\n${two}: err\n${one}: exit status 3\n${two}: exit status 9\n`),
      );
      assert.equal(status, 9);
    });

    needing('sshd').it('names each host whose command fails in silence', async () => {
      const shell = await Terminal.shell();
      const env = { ONPTS_SSH: await sshCommand() };
      const stderr = `${shell.name} on one: exit status 3\n${shell.name} on two: exit status 3\n`;
      await gives(runIn(shell, '(exit 3)', { flags: ['-H', 'one,two'], env }), '', { status: 3, stderr });
    });

    it('prints each distinct answer once with --group', async () => {
      const shells = [];
      for (const N of [0, 0, 4]) shells.push(await Terminal.shell('bash', { env: { N } }));
      const [first, second, third] = shells.map(({ number }) => number);
      const under = (names) => `---------------\n${names}\n---------------\n`;
      await gives(
        onpts(['run', '--group', 'idle', 'printf "is\\n$N"; echo warning >&2; (exit $N)']),
        `${under(`pts/[${first}-${second}] (2)`)}is\n0\n${under(`pts/${third}`)}is\n4\n`,
        { status: 4, stderr: `${under(`pts/[${first}-${third}] (3)`)}warning\npts/${third}: exit status 4\n` },
      );
    });

    it('folds the names of hosts with --group', async () => {
      const shell = await Terminal.shell();
      const env = { ONPTS_SSH: join(scratchDirectory(), 'ssh') };
      // It runs here what ssh would run there.
      writeFileSync(env.ONPTS_SSH, '#!/bin/sh\nfor last; do :; done; exec sh -c "$last"\n', { mode: 0o755 });
      const names = `${shell.name} on web[01-03],db1 (4)`;
      await gives(
        runIn(shell, 'echo same; false', { flags: ['--group', '-H', 'web[01-03],db1'], env }),
        `---------------\n${names}\n---------------\nsame\n`,
        { status: 1, stderr: `${names}: exit status 1\n` },
      );
    });

    it('runs where it can, and gives each result as JSON', async () => {
      const [idle, busy] = [await Terminal.shell(), await Terminal.shell()];
      await busy.launch('cat');
      const running = onpts(['run', '--json', `${idle.number},${busy.number}`, 'printf "λ\\377"; echo e >&2; false']);
      const results = (await json(running, 125)).results.map(({ name, status, stdout, stderr, error }) => [
        name,
        status,
        stdout,
        stderr,
        error?.code,
      ]);
      assert.deepEqual(results, [
        [idle.name, 1, 'λ\udcff', 'e\n', undefined],
        [busy.name, null, '', '', 'NOT_AT_PROMPT'],
      ]);
    });

    needing('sshd').it('names the host too, and interrupts every target', async () => {
      const shells = [await Terminal.shell(), await Terminal.shell()];
      const env = { ONPTS_SSH: await sshCommand() };
      const running = onpts(['run', '-H', 'one,dead', 'idle', 'echo up; sleep 100'], { env });
      for (const shell of shells) await startsRunning(shell, 'sleep');
      running.child.kill('SIGINT');
      const { stdout } = await fails(running, 130, /Cannot connect.*\(dead\)/);
      assert.deepEqual(
        stdout.trim().split('\n').sort(),
        shells.map(({ name }) => `${name} on one: up`),
      );
      assert.ok(!processes().some(({ command }) => command === 'sleep'));
    });
  });

  describe('in a program', () => {
    it('resolves with the output and any status', async () => {
      const shell = await Terminal.shell();
      const [{ name, status, stdout, stderr, error }] = (await runCommand(shell.name, 'echo a; echo b >&2; false'))
        .results;
      assert.deepEqual([name, status, stdout, stderr, error], [shell.name, 1, 'a\n', 'b\n', null]);
    });

    it('rejects with the output so far when it is aborted', async () => {
      const shell = await Terminal.shell();
      const controller = new AbortController();
      const running = runCommand(shell.name, 'echo begun; sleep 100', { signal: controller.signal });
      await startsRunning(shell, 'sleep');
      controller.abort();
      const { code, results } = await running.catch((error) => error);
      assert.deepEqual([code, results[0].status, results[0].stdout], ['INTERRUPTED', 130, 'begun\n']);
    });

    it('stops a command whose output would outgrow the results', async () => {
      const shell = await Terminal.shell();
      await assert.rejects(runCommand(shell.name, 'yes'), { code: 'RUN_FAILED', message: /64 MiB.*onOutput/ });
      assert.ok(!processes().some(({ command }) => command === 'yes'));
    });

    it('runs nothing once it is aborted', async () => {
      const cwd = scratchDirectory();
      const shell = await Terminal.shell('bash', { cwd });
      await assert.rejects(runCommand(shell.name, 'touch ran', { signal: AbortSignal.abort() }), {
        code: 'INTERRUPTED',
      });
      await shell.assertNeverShows('/onpts-');
      assert.ok(!existsSync(join(cwd, 'ran')));
    });
  });
});
