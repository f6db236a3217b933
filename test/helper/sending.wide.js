// The other commands, other callers and interruptions, through the helper.
import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { grantForSuite } from '../support/installation.js';
import { arbitraryBytes, KiB, MiB } from '../support/payload.js';
import { fails, json, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { privileged, scratchDirectory, sudoRule } from '../support/sandbox.js';
import { processes, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const alice = (args, options) => onpts(args, { user: 'alice', ...options });
const helperProcess = () => processes().find(({ args }) => args.includes('helper.cjs') && !args.startsWith('env'));

privileged('an ordinary user', ['sudo', 'su', 'tmux', 'cc'], () => {
  grantForSuite('alice');

  for (const usePty of ['use_pty', '!use_pty']) {
    it(`types a command and 1 MiB from a terminal, with ${usePty}`, async () => {
      sudoRule(`Defaults ${usePty}`);
      const cwd = scratchDirectory();
      writeFileSync(join(cwd, 'big'), arbitraryBytes(MiB));
      const [mine, shell] = [
        await Terminal.shell('bash', { user: 'alice', cwd }),
        await Terminal.shell('bash', { user: 'alice' }),
      ];
      const reader = await Reader.start({ user: 'alice' });
      mine.press(`onpts ${shell.number} 'echo I am $(whoami)' && cat big | onpts ${reader.number}; echo status $?\n`);
      await mine.shows('status 0');
      await shell.shows('I am alice');
      await reader.assertReceived(arbitraryBytes(MiB));
    });
  }

  it("types from a tmux that descends from the target's shell", async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { user: 'alice', cwd });
    // With -D the server stays the shell's child instead of leaving for init.
    shell.press('tmux -S socket -D </dev/null >/dev/null 2>&1 &\n');
    await until(() => existsSync(join(cwd, 'socket')));
    shell.press(`tmux -S socket new -d "onpts ${shell.number} 'echo from \\$((6*7))' 2>error; tmux kill-server"\n`);
    await shell.shows('from 42');
  });

  it('has selectors, keys, cd, --wait and doctor, and her senders take turns', async () => {
    const [shell, reader] = [
      await Terminal.shell('bash', { user: 'alice' }),
      await Reader.start({ user: 'alice', slow: true }),
    ];
    const others = await Reader.start({ user: 'bob' });
    await succeedsQuietly(alice(['cd', 'idle', '/usr']));
    await succeedsQuietly(alice(['--wait', 'cwd:/usr', 'echo in $PWD']));
    await shell.shows('in /usr');
    await succeedsQuietly(alice(['keys', 'cmd:perl', 'Up']));
    await Promise.all(
      [...'abcd'].map((letter) => succeeds(alice([reader.number], { input: letter.repeat(30 * KiB) }))),
    );
    assert.deepEqual(
      (await reader.allReceived())
        .toString()
        .match(/^...|a+|b+|c+|d+/g)
        .map(({ length }) => length),
      [3, ...Array(4).fill(30 * KiB)],
    );
    await others.assertReceived('');
    assert.match(await succeeds(alice(['doctor'])), /through the helper[^]*ok +proof/);
  });

  it('checks again after a wait for the reader, before it types more', async () => {
    const reader = await Reader.start({ user: 'alice', held: true });
    const sending = alice([reader.number], { input: arbitraryBytes(60 * KiB) });
    await until(() => sending.output.stderr.includes('Waiting'));
    const { unreadBytes } = await json(onpts(['show', '--json', reader.number]));
    const intruder = run(['perl', '-e', `$| = 1; sysopen(SLAVE, '${reader.path}', 0402); print 'open'; sleep 600`]);
    await until(() => intruder.output.stdout);
    reader.release();
    await fails(sending, 3, /^Permission denied/m);
    await reader.assertReceived(arbitraryBytes(unreadBytes));
  });

  for (const signal of ['SIGINT', 'SIGKILL']) {
    it(`types no more after her onpts gets ${signal}`, async () => {
      const reader = await Reader.start({ user: 'alice', held: true });
      const sending = alice([reader.number], { input: arbitraryBytes(60 * KiB) });
      await until(() => sending.output.stderr.includes('Waiting'));
      const { unreadBytes } = await json(onpts(['show', '--json', reader.number]));
      sending.child.kill(signal);
      if (signal === 'SIGINT') await fails(sending, 3, new RegExp(`Interrupted[^]*${unreadBytes} bytes`));
      await until(() => !helperProcess());
      reader.release();
      await reader.assertReceived(arbitraryBytes(unreadBytes));
    });
  }
});
