import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fails, onpts, succeedsQuietly } from '../support/run.js';
import { privileged, scratchDirectory } from '../support/sandbox.js';
import { directoryOf, Terminal } from '../support/terminal.js';

privileged('--wait', ['zsh', 'fish', 'tcsh'], () => {
  for (const name of ['bash', 'zsh', 'fish', 'dash', 'tcsh']) {
    it(`returns in ${name} when a command, a list of them or a builtin has finished`, async () => {
      const cwd = scratchDirectory();
      const shell = await Terminal.shell(name, { cwd });
      await succeedsQuietly(onpts(['--wait', shell.number, 'sleep 0.3; sleep 0.3; touch finished']));
      assert.ok(existsSync(join(cwd, 'finished')));
      await succeedsQuietly(onpts(['--wait', shell.number, 'cd /']));
      assert.equal(directoryOf(shell.leader.pid).toString(), '/');
    });
  }

  it('waits for a loop that starts no program', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { cwd });
    await succeedsQuietly(onpts(['--wait', shell.number, 'for ((i = 0; i < 200000; i++)); do :; done; : >finished']));
    assert.ok(existsSync(join(cwd, 'finished')));
  });

  it('returns when a REPL is back at its prompt', async () => {
    const cwd = scratchDirectory();
    const repl = await Terminal.running(['node'], { cwd });
    await repl.shows('> ');
    await succeedsQuietly(
      onpts(['--wait', repl.number, 'child_process.execSync("sleep 0.5"); fs.writeFileSync("result", "42")']),
    );
    assert.equal(readFileSync(join(cwd, 'result'), 'utf8'), '42');
  });

  it('exits 4 when it times out', async () => {
    const shell = await Terminal.shell();
    await fails(
      onpts(['--wait', '--timeout', '0.5', shell.number, 'sleep 600']),
      4,
      /Timed out.*to finish\.\nTyped all 10 bytes/,
    );
  });

  it('returns when the command ends the shell', async () => {
    const shell = await Terminal.shell();
    await succeedsQuietly(onpts(['--wait', shell.number, 'exit']));
  });
});
