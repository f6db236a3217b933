import assert from 'node:assert/strict';
import { existsSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { becomes, contentOf, WAYS_IN } from '../support/programs.js';
import { fails, onpts, succeeds, succeedsQuietly } from '../support/run.js';
import { privileged, scratchDirectory } from '../support/sandbox.js';
import { directoryOf, processes, Reader, SHELLS, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

/** It reads its input until it has gone, a second after Ctrl-C. */
const SERVER = `perl -e '$SIG{INT} = sub { alarm 1 }; open F, ">up"; sysread STDIN, $_, 999 while 1'`;
const dryRun = (...args) => onpts(['--dry-run', ...args, 'x']);

privileged('selectors and --expect', ['vim', 'less', 'busybox', 'python3'], () => {
  it('say that vim is stopped, and type nothing into its shell', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { cwd });
    await shell.launch('vim notes.txt');
    await shell.shows('~');
    const { pid } = shell.foreground();
    shell.press('\x1a');
    await shell.shows(/Stopped[^]*> /);
    for (const aim of [['file:notes.txt'], ['cmd:vim'], [`pid:${pid}`], ['--expect', 'vim', shell.name]])
      await fails(onpts([...aim, '\x1b:wqa'], { cwd }), 1, /vim is stopped on pts\/0, so bash would get the keys/);
    await shell.assertNeverShows('wqa');
  });

  it('know vi as vim, and vim as vi', async () => {
    const cwd = scratchDirectory();
    for (const started of ['vi', 'vim']) {
      const shell = await Terminal.shell('bash', { cwd });
      await shell.launch(`${started} ${started}.txt`);
      await shell.shows('~');
      for (const name of ['vi', 'vim']) {
        assert.match(await succeeds(dryRun('--each', `cmd:${name}`)), new RegExp(shell.name));
        await succeeds(dryRun('--expect', name, shell.name));
      }
      await fails(dryRun('--expect', 'less', shell.name), 1, /in the foreground, not less/);
    }
  });

  it('know a script by a name longer than the kernel keeps, and its interpreter without the version', async () => {
    const cwd = scratchDirectory();
    writeFileSync(join(cwd, 'a-rather-long-name.py'), '#!/usr/bin/python3\ninput("asking")', { mode: 0o755 });
    await (await Terminal.running(['./a-rather-long-name.py'], { cwd })).shows('asking');
    for (const name of ['a-rather-long-name.py', 'python3', 'python']) await succeeds(dryRun(`cmd:${name}`));
  });

  it('take no applet of busybox for another', async () => {
    const cwd = scratchDirectory();
    const busybox = ['/usr/bin/busybox', '/bin/busybox'].find(existsSync);
    for (const applet of ['cat', 'vi']) symlinkSync(busybox, join(cwd, applet));
    const cat = await Terminal.running([join(cwd, 'cat')]);
    await until(() => cat.foreground()?.command === 'cat');
    await succeeds(dryRun('cmd:cat'));
    await fails(dryRun(`cmd:${cwd}/vi`), 1, /No other terminal matches/);
  });

  it('match only the program that would get the keys', async () => {
    const [piped, nested] = [await Terminal.shell(), await Terminal.shell()];
    piped.press('yes paged | less\n');
    await piped.shows('paged\r\npaged');
    await succeeds(dryRun('--expect', 'less', piped.name));
    await fails(dryRun('cmd:yes'), 1, /yes is not reading on pts\/0, so less would get the keys/);

    await nested.launch('vim');
    await nested.shows('~');
    nested.press(':!cat\r');
    await until(() => processes().some(({ command, state }) => command === 'cat' && state === 'S'));
    await succeeds(dryRun('--expect', 'cat', nested.name));
    await fails(dryRun('--expect', 'vim', nested.name), 1, /so cat would get the keys/);
  });

  it('say that only ptys can be targets', async () => {
    const reader = await Reader.start();
    for (const name of ['tty1', '/dev/tty1', 'console', '/dev/console', 'ttyS0', 'ttyUSB0', '/dev/term/a'])
      await fails(onpts([name, 'x']), 1, /Only ptys can be targets/);
    await fails(onpts([`tty1,${reader.name}`, 'listed']), 3, /Only ptys can be targets, not tty1/);
    await reader.assertReceived('listed\n');
  });
});

privileged('--when', [...Object.keys(SHELLS), 'vim', 'sshd', 'sudo', 'tmux'], () => {
  for (const [way, open] of Object.entries(WAYS_IN)) {
    it(`holds a command back from a dying server ${way}`, async () => {
      const cwd = scratchDirectory();
      const [{ name }, reach] = await open(cwd);
      await succeedsQuietly(reach([name, SERVER]));
      await becomes(join(cwd, 'up'), '');
      await succeedsQuietly(reach(['keys', name, 'C-c']));
      await succeeds(reach(['--when', 'idle', '--wait', name, 'echo ran >after']));
      assert.equal(contentOf(join(cwd, 'after')), 'ran\n');
    });
  }

  it('waits for a program without keeping out the sender that starts it', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { cwd });
    const waiting = onpts(['--when', 'cmd:vim', shell.name, 'itext\x1b:wq']);
    await until(() => waiting.output.stderr.includes('Waiting for vim on pts/0'));
    await succeedsQuietly(onpts([shell.name, 'vim notes']));
    await succeeds(waiting);
    await becomes(join(cwd, 'notes'), 'text\n');
  });

  it('holds cd back', async () => {
    const shell = await Terminal.shell();
    await shell.launch('sleep 600');
    const waiting = onpts(['cd', '--when', 'idle', shell.name, '/usr']);
    await until(() => waiting.output.stderr.includes("Waiting for a shell's prompt"));
    shell.press('\x03');
    await succeeds(waiting);
    await until(() => directoryOf(shell.leader.pid).toString() === '/usr');
  });

  it('types nothing if the state never comes, or is none', async () => {
    const reader = await Reader.start();
    for (const when of ['idle', 'cmd:vim'])
      await fails(onpts(['--when', when, '--timeout', '0.3', reader.name, 'x']), 1, /Timed out.*It has cat in front/);
    for (const when of ['busy', 'cmd:'])
      await fails(onpts(['--when', when, reader.name, 'x']), 1, /takes idle, cmd:NAME or text:PATTERN/);
    await reader.assertReceived('');
  });

  for (const [name, read] of [
    ['bash', 'read -n1'],
    ['bash', 'read -sn1'],
    ['bash', 'read'],
    ['dash', 'read line'],
    ['zsh', 'read -k1'],
    ['zsh', 'read -sq'],
  ]) {
    it(`does not take "${read}" in ${name} for a prompt`, async () => {
      const shell = await Terminal.shell(name);
      shell.press(`echo ask''ing; ${read}\n`);
      await shell.shows('asking');
      await fails(onpts(['--when', 'idle', '--timeout', '0.5', shell.name, 'touch x']), 1, /Timed out/);
      await fails(onpts(['idle', 'touch x']), 1, /No other terminal matches idle/);
      assert.ok(!shell.screen.includes('ouch'));
    });
  }

  it("finds the prompt although something runs on in the shell's own group", async () => {
    const cwd = scratchDirectory();
    const shells = [
      await Terminal.running([...SHELLS.fish, '-C', 'sleep 600 &'], { cwd }),
      await Terminal.running(SHELLS.bash, { cwd }),
    ];
    shells[1].press('exec 3> >(cat >/dev/null)\n');
    for (const { name, number } of shells) {
      await succeeds(onpts(['--when', 'idle', '--wait', '--timeout', '20', name, `sleep 0.2; touch ${number}`]));
      assert.ok(existsSync(join(cwd, number)));
      await succeedsQuietly(onpts(['cd', name, '/usr']));
    }
  });

  it('does not take a program in a command substitution for the prompt', async () => {
    for (const name of ['bash', 'zsh', 'fish']) {
      const shell = await Terminal.shell(name);
      shell.press('echo $(vim </dev/tty >/dev/tty)\n');
      await shell.shows('IMproved');
      await fails(onpts(['cd', shell.name, '/usr']), 1, /not a shell at its prompt/);
      assert.ok(!shell.screen.includes('/usr'));
    }
  });

  it('does not take a question in .zshrc for a prompt', async () => {
    const cwd = scratchDirectory();
    writeFileSync(join(cwd, '.zshrc'), 'read -k1 "?update? "');
    const shell = await Terminal.running(['zsh', '-d'], { cwd, env: { ZDOTDIR: cwd } });
    await shell.shows('update?');
    const waiting = onpts(['--when', 'idle', shell.name, 'touch done']);
    await until(() => waiting.output.stderr.includes('Waiting'));
    shell.press('n');
    await succeeds(waiting);
    await becomes(join(cwd, 'done'), '');
  });
});
