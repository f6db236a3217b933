import assert from 'node:assert/strict';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { frame } from '../../src/core/frames.ts';
import { encodeGreeting } from '../../src/helper/protocol.ts';
import { occupiedReader } from '../contract/linux-world.js';
import { afterTest } from '../support/cleanup.js';
import { arbitraryBytes, KiB, MiB } from '../support/payload.js';
import { fails, grant, json, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { idsOf, privileged, SANDBOX, scratchDirectory, sudoRule } from '../support/sandbox.js';
import { kill, processes, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const HELPER = '/opt/onpts/helper';
const alice = (args, options) => onpts(args, { user: 'alice', ...options });
const helperProcess = () => processes().find(({ args }) => args.includes('helper.cjs') && !args.startsWith('env'));

privileged('an ordinary user', ['sudo', 'su', 'tmux', 'cc'], () => {
  beforeEach(() => grant('alice'));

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

  it('types a command and 1 MiB from cron, also where sudo wants a terminal', async () => {
    sudoRule('Defaults requiretty');
    const reader = await Reader.start({ user: 'alice' });
    await succeedsQuietly(alice([reader.number, 'whoami'], { input: arbitraryBytes(MiB) }));
    await reader.assertReceived(Buffer.concat([Buffer.from('whoami\n'), arbitraryBytes(MiB)]));
  });

  it("types from a tmux that descends from the target's shell", async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { user: 'alice', cwd });
    // With -D the server stays the shell's child instead of leaving for init.
    shell.press('tmux -S socket -D </dev/null >/dev/null 2>&1 &\n');
    await until(() => existsSync(join(cwd, 'socket')));
    shell.press(`tmux -S socket new -d "onpts ${shell.number} 'echo from \\$((6*7))' 2>error; tmux kill-server"\n`);
    await shell.shows('from 42');
  });

  it('works through the Perl agent where koffi is missing', async () => {
    await succeeds(run(['onpts-agent', 'setup']));
    assert.ok(!existsSync('/opt/onpts/koffi.node'));
    const reader = await Reader.start({ user: 'alice' });
    await succeedsQuietly(run(['onpts-agent', reader.number, 'text'], { user: 'alice' }));
    await reader.assertReceived('text\n');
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

  describe('is refused, with nothing typed', () => {
    async function assertRefused(terminal, reason) {
      await fails(
        alice([terminal.number, 'secret']),
        1,
        new RegExp(`^Permission denied for ${terminal.name}: .*${reason.source}`),
      );
      const [{ allowed }] = await json(alice(['list', '--json', terminal.number]));
      assert.equal(allowed, false);
      await (terminal instanceof Reader ? terminal.assertReceived('') : terminal.assertNeverShows('secret'));
    }

    it("at root's shell", async () => assertRefused(await Terminal.shell(), /belongs to uid 0/));
    it("at another user's", async () => assertRefused(await Terminal.shell('bash', { user: 'bob' }), /belongs to uid/));
    it('at a terminal with no process', async () =>
      assertRefused(await Terminal.empty({ owner: 'alice' }), /no process is visible/));

    it('at a root shell waiting under su', async () => {
      const shell = await Terminal.shell('bash', { owner: 'alice' });
      shell.press("su alice --session-command 'echo now $(whoami); exec bash --norc'\n");
      await shell.shows('now alice');
      await assertRefused(shell, /\(bash\) has effective uid 0/);
    });

    it('at the outer and the inner pty of sudo -s', async () => {
      sudoRule('alice ALL = (root) NOPASSWD: ALL');
      const outer = await Terminal.shell('bash', { user: 'alice' });
      outer.press('sudo -s\n');
      await until(() => processes().filter(({ command }) => command === 'bash').length === 2);
      outer.press('echo inner $(tty)\n');
      const [, inner] = await outer.shows(/inner \/dev\/pts\/(\d+)/);
      assert.notEqual(inner, outer.number);
      await fails(alice([inner, 'secret']), 1, /^Permission denied/);
      await assertRefused(outer, /\(sudo\) has effective uid 0/);
      outer.press('exit\n');
      await until(() => !processes().some(({ command }) => command === 'sudo'));
    });

    for (const [title, differences, reason] of [
      ['another primary group', { gids: [4242, 4242, 4242, 4242] }, /has effective gid 4242/],
      ['an extra group', { group: 4242 }, /is in group 4242/],
      ['a capability', { privileged: true }, /holds CAP_NET_RAW/],
      ['a root process that only holds the slave open', { link: 'holder', uids: [0, 0, 0, 0] }, /has effective uid 0/],
    ]) {
      it(`at ${title}`, async () => {
        await assertRefused(await occupiedReader({ user: 'alice' }, differences), reason);
      });
    }

    it('if she was not granted', async () => {
      const reader = await Reader.start({ user: 'bob' });
      await fails(onpts([reader.number, 'secret'], { user: 'bob' }), 1, /has not been granted[^]*setup --user/);
      await reader.assertReceived('');
    });
  });

  it('stops a pipe held open with exit 3 once a root process appears', async () => {
    const reader = await Reader.start({ user: 'alice' });
    const sending = alice([reader.number, 'before'], { input: 'open' });
    await until(() => reader.received().length > 0);
    run(['perl', '-e', `sysopen(SLAVE, '${reader.path}', 0402); sleep 600`]);
    await fails(sending, 3, /^Permission denied.*\(perl\) has effective uid 0[^]*7 bytes/m);
    await reader.assertReceived('before\n');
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

  describe('the helper', () => {
    it("takes nothing from the caller's environment or directory", async () => {
      sudoRule('Defaults !env_reset, env_keep += "NODE_OPTIONS BASH_ENV ENV"');
      const cwd = scratchDirectory();
      const trap = `#!/bin/sh\ntouch ${cwd}/sprung\n`;
      for (const name of ['env', 'setsid', 'node', 'id', 'logger', 'perl'])
        writeFileSync(join(cwd, name), trap, { mode: 0o755 });
      writeFileSync(join(cwd, 'preload.cjs'), `require('fs').writeFileSync('${cwd}/sprung', '')`);
      const env = {
        NODE_OPTIONS: `--require ${cwd}/preload.cjs`,
        PATH: `${cwd}:/usr/bin:/bin`,
        LD_PRELOAD: 'libm.so.6',
        BASH_ENV: `${cwd}/env`,
        SUDO_UID: '0',
        SUDO_USER: 'root',
      };
      const helper = run(['sudo', '-n', HELPER], { user: 'alice', cwd, env, input: 'open' });
      await until(
        () => helper.output.stdout.includes('hello'),
        () => helper.output.stderr,
      );

      const { pid } = helperProcess();
      const variables = readFileSync(`/proc/${pid}/environ`, 'utf8').split('\0').filter(Boolean).sort();
      assert.deepEqual(variables.slice(1), [`SUDO_UID=${idsOf('alice').uid}`, 'SUDO_USER=alice']);
      assert.match(variables[0], /^PATH=\/usr\/bin:/);
      assert.equal(readlinkSync(`/proc/${pid}/cwd`), '/');
      helper.child.stdin.end(encodeGreeting());
      await succeeds(helper);
      assert.ok(!existsSync(join(cwd, 'sprung')));
    });

    it('cannot be given arguments or variables', async () => {
      await fails(run(['sudo', '-n', HELPER, '--inspect'], { user: 'alice' }), 1, /password is required/);
      await fails(run(['sudo', '-n', 'SUDO_UID=0', HELPER], { user: 'alice' }), 1, /not allowed to set/);
    });

    for (const usePty of ['use_pty', '!use_pty']) {
      it(`opens no port at SIGUSR1, with ${usePty}`, async () => {
        sudoRule(`Defaults ${usePty}`);
        const cwd = scratchDirectory();
        const terminal = await Terminal.running(
          [
            'sh',
            '-c',
            `mkfifo in; sudo -n ${HELPER} <in | cat & exec 3>in; read _; echo junk >&3; exec 3>&-; wait; exec cat`,
          ],
          { user: 'alice', cwd },
        );
        await terminal.shows('hello');
        const { pid } = helperProcess();
        const threads = () => readdirSync(`/proc/${pid}/task`).length;
        const before = threads();
        const sudo = processes().find(({ command }) => command === 'sudo');
        await succeeds(run(['sh', '-c', `kill -USR1 ${sudo.pid}; sleep 0.7`], { user: 'alice' }));

        const sockets = ['tcp', 'tcp6'].flatMap((table) =>
          existsSync(`/proc/net/${table}`) ? readFileSync(`/proc/net/${table}`, 'utf8').split('\n') : [],
        );
        const links = readdirSync(`/proc/${pid}/fd`).map((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`));
        assert.deepEqual(
          sockets.filter((line) => links.includes(`socket:[${line.trim().split(/\s+/)[9]}]`)),
          [],
        );
        assert.equal(threads(), before);
        assert.doesNotMatch(terminal.screen, /Debugger/);
        kill(pid);
      });
    }

    for (const [title, input, code] of [
      ['text', 'whoami\n', 'BAD_REQUEST'],
      ['an oversized message', Buffer.concat([encodeGreeting(), Buffer.of(0, 1, 0, 6)]), 'BAD_REQUEST'],
      ['an unknown version', frame(Buffer.from('onpts 99')), 'HELPER_OUTDATED'],
    ]) {
      it(`refuses ${title} without waiting for more`, async () => {
        const helper = run(['sudo', '-n', HELPER], { user: 'alice', input: 'open' });
        helper.child.stdin.write(input);
        const { status, stdout } = await helper;
        assert.deepEqual([status, JSON.parse(stdout.trim().split('\n').at(-1)).error.code], [1, code]);
      });
    }
  });

  describe('is told which command mends', () => {
    const assertTold = async (message, argv = ['onpts']) => {
      const reader = await Reader.start({ user: 'alice' });
      await fails(run([...argv, reader.number, 'text'], { user: argv.length > 1 ? 'root' : 'alice' }), 1, message);
      await reader.assertReceived('');
    };

    it('a missing set-up', async () => {
      await succeeds(onpts(['setup', '--remove']));
      await assertTold(/not set up.*\nRun this once: sudo \S*node \S*onpts.cjs setup/);
      assert.match((await alice(['doctor'])).stdout, /warning +privilege .*\n +Run this once/);
    });

    it('an outdated helper', async () => {
      const script = '/opt/onpts/helper.bundle.cjs';
      writeFileSync(script, readFileSync(script, 'utf8').replace('PROTOCOL_VERSION = 1', 'PROTOCOL_VERSION = 0'));
      await assertTold(/does not fit this onpts.*\nTo replace it, run: sudo .* setup/);
    });

    it('a missing sudo', async () => {
      const upper = scratchDirectory();
      const hide = `mkdir ${upper}/upper ${upper}/work; mount -t overlay -o lowerdir=/usr/bin,upperdir=${upper}/upper,workdir=${upper}/work overlay /usr/bin; rm /usr/bin/sudo`;
      await assertTold(/sudo, which is not installed/, [
        'unshare',
        '--mount',
        'sh',
        '-ec',
        `${hide}; exec setpriv --reuid alice --regid alice --init-groups onpts "$@"`,
        'sh',
      ]);
    });
  });

  it('has a copy of a Node from her home run as root, never the original', async () => {
    const home = `${SANDBOX}/home/alice/.nvm`;
    mkdirSync(home);
    afterTest(() => rmSync(home, { recursive: true, force: true }));
    copyFileSync(process.execPath, `${home}/node`);
    await succeeds(run(['chown', '-R', 'alice', home]));
    assert.match(await succeeds(run([`${home}/node`, `${SANDBOX}/bin/onpts`, 'setup'])), /Wrote \/opt\/onpts\/node/);
    assert.match(readFileSync(HELPER, 'utf8'), / \/opt\/onpts\/node \/opt\/onpts\/helper.cjs/);

    const reader = await Reader.start({ user: 'alice' });
    await succeedsQuietly(
      run([`${home}/node`, `${SANDBOX}/bin/onpts`, reader.number], { user: 'alice', input: arbitraryBytes(MiB) }),
    );
    await reader.assertReceived(arbitraryBytes(MiB));
  });
});
