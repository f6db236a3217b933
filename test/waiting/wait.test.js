import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { contentOf } from '../support/programs.js';
import { fails, json, onpts, succeedsQuietly } from '../support/run.js';
import { privileged, scratchDirectory } from '../support/sandbox.js';
import { Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';
import { refusesUnfinishedIn, takesForRelay, waitsIn, waitsThroughSleepIn } from './suites.js';

privileged('--wait', [], () => {
  for (const name of ['bash', 'dash']) waitsIn(name);
  refusesUnfinishedIn('bash', ['while true']);
  waitsThroughSleepIn('python3');
  takesForRelay('script');

  it('returns when a REPL is back at its prompt', async () => {
    const cwd = scratchDirectory();
    const repl = await Terminal.running(['node'], { cwd });
    await repl.shows('> ');
    await succeedsQuietly(
      onpts(['--wait', repl.number, 'child_process.execSync("sleep 0.5"); fs.writeFileSync("result", "42")']),
    );
    assert.equal(readFileSync(join(cwd, 'result'), 'utf8'), '42');
  });

  it('exits 0 for the line that closes a quote', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { cwd });
    await fails(onpts(['--wait', shell.number, 'echo "one']), 4, /asks for more input/);
    await succeedsQuietly(onpts(['--wait', shell.number, 'two" >result']));
    assert.equal(contentOf(join(cwd, 'result')), 'one\ntwo\n');
  });

  it('never exits 0 after Ctrl-S, and show tells of it', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { cwd });
    shell.press('\x13');
    await until(async () => /output.*stopped/i.test((await onpts(['show', shell.number])).stdout));
    for (let round = 0; round < 2; round++)
      await fails(onpts(['--wait', shell.number, 'touch done']), 4, /output is stopped.*onpts keys pts\/0 C-q/);
    assert.ok(!existsSync(join(cwd, 'done')));
    await succeedsQuietly(onpts(['keys', shell.number, 'C-q']));
    await until(() => existsSync(join(cwd, 'done')));
  });

  it('follows a command that was typed ahead, unless the program in front takes it away', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { cwd });
    for (const [last, status] of [
      ['', 0],
      ['<STDIN>', 4],
    ]) {
      await shell.launch(`perl -e 'select undef, undef, undef, 0.01 until unlink "go"; ${last}'`);
      const waiting = onpts(['--wait', shell.number, `touch ran${status}`]);
      await shell.shows(`ran${status}`);
      writeFileSync(join(cwd, 'go'), '');
      assert.deepEqual([(await waiting).status, existsSync(join(cwd, `ran${status}`))], [status, status === 0]);
    }
  });

  it('exits 4 when it times out', async () => {
    const shell = await Terminal.shell();
    await fails(
      onpts(['--wait', '--timeout', '0.5', shell.number, 'sleep 600']),
      4,
      /Timed out.*to finish\.\nTyped all 10 bytes/,
    );
  });

  it('says that everything was typed when Ctrl-C ends the wait', async () => {
    const shell = await Terminal.shell();
    const waiting = onpts(['--json', '--wait', shell.number, 'sleep 600']);
    await until(() => shell.foreground()?.command === 'sleep');
    // Another sender gets its turn only once the first has done typing.
    await succeedsQuietly(onpts(['-n', shell.number, 'x']));
    waiting.child.kill('SIGINT');
    const [{ bytesTyped, typedAll, error }] = (await json(waiting, 4)).results;
    assert.deepEqual([bytesTyped, typedAll, error.code], [10, true, 'INTERRUPTED']);
  });

  it('returns when the command ends the shell', async () => {
    const shell = await Terminal.shell();
    await succeedsQuietly(onpts(['--wait', shell.number, 'exit']));
  });
});
