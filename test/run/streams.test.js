import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { arbitraryBytes } from '../support/payload.js';
import { bash, fails, onpts, run, succeeds } from '../support/run.js';
import { gives, leavesNothing, runIn, startsRunning } from '../support/running.js';
import { conda, needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { assertSameBytes, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';
import { runHere } from './shells.js';

privileged('run', ['perl'], () => {
  let shell, cwd;
  beforeEach(async () => {
    cwd = scratchDirectory();
    shell = await Terminal.shell('bash', { cwd });
  });

  needing('git', 'vim').describe('with an editor', () => {
    const COMMIT = 'GIT_EDITOR="vim -u NONE" git -c user.name=a -c user.email=a@example.org commit -q --allow-empty';
    beforeEach(() => succeeds(run(['git', 'init', '-q', cwd])));

    it('names the program that has taken over the terminal, and --tty, although nobody may be watching', async () => {
      const running = runIn(shell, COMMIT);
      await until(() => running.output.stderr.includes('--tty'));
      assert.match(running.output.stderr, /^vim has taken over pts\/\d+ and waits for keys there/m);
      shell.press(':cq\r');
      assert.equal((await running).status, 1);
    });

    it('leaves it the screen with --tty', async () => {
      const running = runIn(shell, COMMIT, { flags: ['--tty'] });
      await shell.shows('Please enter the commit message');
      shell.press('iSubject\x1b:wq\r');
      await gives(running, '');
      assert.equal(await succeeds(run(['git', 'log', '--format=%s'], { cwd })), 'Subject\n');
    });
  });

  describe('with a new shell', () => {
    it('waits for its status with --tty, and lets the next run go to it meanwhile', async () => {
      const running = runIn(shell, 'INNER=yes bash --norc', { flags: ['--tty'] });
      await until(() => running.output.stderr.includes('Its status comes when that shell exits'));
      await gives(runHere(shell, 'echo $INNER'), 'yes\n');
      shell.press('exit 7\n');
      assert.equal((await running).status, 7);
    });

    it('finds one that a tool has started', async () => {
      await fails(runIn(shell, `perl -e '$ENV{INNER} = "yes"; system "bash", "--norc"'`), 125, /started bash/);
      await gives(
        runHere(shell, 'echo $INNER; case $- in *i*) echo interactive; esac', { when: 'idle' }),
        'yes\ninteractive\n',
      );
    });

    it('types nothing into a piped script that asks a question', async () => {
      const notices = [];
      const command = `echo 'read answer </dev/tty; echo "got $answer"' | bash`;
      const running = runHere(shell, command, { onNotice: (message) => notices.push(message) });
      await until(() => notices.some((message) => message.includes('waits for input')));
      shell.press('yes\n');
      await gives(running, 'got yes\n');
    });
  });

  for (const argv of [
    [conda('nushell-0.111.0', 'nu'), '-n'],
    ['xonsh', '--no-rc'],
    ['elvish', '-norc'],
  ]) {
    needing(argv[0], 'tmux').it(
      `says that it does not know ${argv[0].replace(/.*\//, '')}, and types nothing`,
      async () => {
        // They ask their terminal where the cursor is, which takes a real emulator.
        const tmux = ['tmux', '-f', '/dev/null', '-S', join(cwd, 'socket')];
        const ask = (...words) => succeeds(run([...tmux, ...words], { cwd, env: { HOME: cwd } }));
        const path = (await ask('new', '-dPF', '#{pane_tty}', ...argv)).trim();
        try {
          await fails(onpts(['run', '--when', 'idle', path, 'touch ran']), 125, /does not know that shell/);
          assert.doesNotMatch(await ask('capture-pane', '-p'), /onpts-|case/);
          assert.ok(!existsSync(join(cwd, 'ran')));
        } finally {
          await ask('kill-server');
        }
      },
    );
  }

  describe('--stdin', () => {
    it('gives each target a copy', async () => {
      const other = await Terminal.shell('bash', { cwd });
      const input = arbitraryBytes(3_000_000, 3);
      await gives(onpts(['run', '--stdin', `${shell.number},${other.number}`, 'cat >copy$$'], { input }), '');
      for (const { leader } of [shell, other]) assertSameBytes(readFileSync(join(cwd, `copy${leader.pid}`)), input);
    });

    it('is needed: otherwise our input is left alone', async () => {
      await gives(bash(`echo kept | { onpts run ${shell.number} test -t 0; cat; }`), 'kept\n');
    });

    it('returns although the input has no end', async () => {
      await gives(bash(`yes | onpts run --stdin ${shell.number} head -n 1`), 'y\n');
      await gives(runIn(shell, 'echo done', { flags: ['--stdin'], input: 'open' }), 'done\n');
      await leavesNothing(shell);
    });

    it('reads little ahead of the command', async () => {
      let taken = 0;
      async function* input() {
        for (; taken < 100; taken++) yield Buffer.alloc(100_000);
      }
      const running = runHere(shell, 'sleep 0.3; touch waiting; read line </dev/tty; wc -c', { input: input() });
      await until(() => existsSync(join(cwd, 'waiting')));
      assert.ok(taken < 15, `${taken} pieces were taken`);
      shell.press('\n');
      await gives(running, '10000000\n');
    });

    it('interrupts the command if the input fails, and gives it no end', async () => {
      const input = new Readable({ read() {} });
      const running = runHere(shell, 'cat && touch whole', { input });
      await startsRunning(shell, 'cat');
      input.destroy(new Error('the disk broke'));
      assert.match((await running).error.message, /Cannot read the input: the disk broke/);
      assert.ok(!existsSync(join(cwd, 'whole')));
    });

    it('is refused beside -H @-', async () => {
      await fails(onpts(['run', '--stdin', '-H', '@-', shell.number, 'cat'], { input: 'one\n' }), 125, /-H @FILE/);
      await shell.assertNeverShows('/onpts-');
    });
  });

  it('gives a stray byte among much output as JSON', async () => {
    writeFileSync(join(cwd, 'text'), Buffer.concat([Buffer.from('λ😀'.repeat(50_000)), Buffer.of(0xff, 0x0a)]));
    const { results } = JSON.parse(await succeeds(runIn(shell, 'cat text', { flags: ['--json'] })));
    assert.ok(results[0].stdout === `${'λ😀'.repeat(50_000)}\udcff\n`);
  });
});
