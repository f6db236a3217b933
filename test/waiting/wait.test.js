import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { contentOf, tmuxPane } from '../support/programs.js';
import { fails, onpts, succeedsQuietly } from '../support/run.js';
import { privileged, scratchDirectory } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { directoryOf, SHELLS, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

privileged('--wait', [...Object.keys(SHELLS), 'python3', 'gdb', 'screen', 'sshd', 'tmux'], () => {
  for (const name of Object.keys(SHELLS)) {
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

  const sleepers = {
    python3: [['python3'], 'import time; time.sleep(0.5); open("result", "w").write("42")'],
    gdb: [['gdb', '-q', '-nx'], 'shell sleep 0.5; printf 42 >result'],
    bash: [SHELLS.bash, 'read -t 0.5 -n1; printf 42 >result'],
    zsh: [SHELLS.zsh, 'zmodload zsh/zselect; zselect -t 50; printf 42 >result'],
  };
  for (const [name, [argv, command]] of Object.entries(sleepers)) {
    it(`does not take a sleep inside ${name} for its prompt`, async () => {
      const cwd = scratchDirectory();
      const repl = await Terminal.running(argv, { cwd });
      await succeedsQuietly(onpts(['--when', `cmd:${name}`, '--wait', '--timeout', '30', repl.number, command]));
      assert.equal(contentOf(join(cwd, 'result')), '42');
    });
  }

  const relays = {
    ssh: async () => [...(await sshCommand()).split(' '), '-t', 'alice@one', 'PS1=far\\> dash -i'],
    'a tmux client': async () => [...(await tmuxPane()).tmux, 'attach'],
    script: () => ['script', '-qc', 'dash -i', '/dev/null'],
    screen: () => [
      'env',
      `SCREENDIR=${scratchDirectory()}/screens`,
      'screen',
      'timeout',
      '--foreground',
      '60',
      'dash',
      '-i',
    ],
  };
  for (const [name, command] of Object.entries(relays)) {
    it(`exits 4 where it would have to see through ${name}`, async () => {
      const relay = await Terminal.running(await command());
      await relay.shows(/(ready|far)>/);
      await fails(
        onpts(['--wait', relay.number, 'sleep 2']),
        4,
        /Cannot see the command on \S+ end: .*\nTyped all 8 bytes/,
      );
      relay.press('exit\n');
      await until(() => relay.leader.exitCode !== null, `${name} to exit`);
    });
  }

  for (const name of Object.keys(SHELLS)) {
    it(`exits 4 in ${name} for a command that is not complete`, async () => {
      const shell = await Terminal.shell(name);
      const unfinished = name === 'tcsh' ? 'foreach word (a b)' : 'echo "open';
      await fails(onpts(['--wait', shell.number, unfinished]), 4, /asks for more input/);
    });
  }

  it('exits 4 when the command asks a question', async () => {
    for (const [name, question] of [
      ['bash', 'read -e'],
      ['fish', 'read answer'],
      ['zsh', 'vared -c answer'],
    ]) {
      const shell = await Terminal.shell(name);
      await fails(onpts(['--wait', shell.number, question]), 4, /asks for more input/);
    }
  });

  for (const name of ['bash', 'zsh', 'fish', 'dash', 'ksh']) {
    it(`exits 4 in ${name} for an open block, a continued line, a here-document or a syntax error`, async () => {
      for (const text of ['while true', 'echo a \\', 'echo a |', 'cat <<END', 'echo )']) {
        const shell = await Terminal.shell(name);
        await fails(onpts(['--wait', shell.number, text]), 4, /asks for more input/);
      }
    });
  }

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
    for (let round = 0; round < 6; round++)
      await fails(onpts(['--wait', shell.number, 'touch done']), 4, /output is stopped.*onpts keys pts\/0 C-q/);
    assert.ok(!existsSync(join(cwd, 'done')));
    await succeedsQuietly(onpts(['keys', shell.number, 'C-q']));
    await until(() => existsSync(join(cwd, 'done')));
  });

  it('exits 4 when the command is suspended, or its terminal closes', async () => {
    for (const [disturb, cause] of [
      [(shell) => shell.press('\x1a'), /sleep was suspended/],
      [(shell) => shell.close(), /closed while it ran/],
    ]) {
      const shell = await Terminal.shell();
      const waiting = onpts(['--wait', shell.number, 'sleep 600']);
      await until(() => shell.foreground()?.command === 'sleep');
      // Each look of onpts at the terminal takes some dozens of reads.
      const reads = () => Number(/syscr: (\d+)/.exec(readFileSync(`/proc/${waiting.child.pid}/io`))[1]);
      const before = reads();
      await until(() => reads() > before + 500);
      await disturb(shell);
      await fails(waiting, 4, cause);
    }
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

  it('returns when the command ends the shell', async () => {
    const shell = await Terminal.shell();
    await succeedsQuietly(onpts(['--wait', shell.number, 'exit']));
  });
});
