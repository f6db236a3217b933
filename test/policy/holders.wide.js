// Who is on a terminal, and who is not, with alice typing through the helper.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterTest } from '../support/cleanup.js';
import { konsole } from '../support/emulators.js';
import { grantForSuite } from '../support/installation.js';
import { fails, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { as, groupId, idsOf, needing, privileged, scratchDirectory, sudoRule } from '../support/sandbox.js';
import { kill, processes, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';
import { relayToRoot } from './relay.js';

const alice = (args, options) => onpts(args, { user: 'alice', ...options });
const named = (wanted) => until(() => processes().find(({ args }) => args.startsWith(wanted)), wanted);
const O_PATH = 0o10000000;

privileged('who is on a terminal', ['sudo', 'perl'], () => {
  grantForSuite('alice');

  describe('in Konsole', () => {
    it('refuses only the tab that runs sudo', async () => {
      sudoRule('alice ALL = (root) NOPASSWD: /usr/bin/sleep');
      const emulator = konsole('alice');
      const [reader, other] = [
        await Reader.start({ emulator }),
        await Reader.start({ emulator, before: 'sudo sleep 601 &' }),
      ];
      const { pid } = await named('sleep 601');
      afterTest(() => kill(pid));
      await succeedsQuietly(alice([reader.number, 'text']));
      await fails(alice([other.number, 'secret']), 1, /^Permission denied.*\(sudo\)/);
      await reader.assertReceived('text\n');
      await other.assertReceived('');
    });

    it('types from one tab into two others at once', async () => {
      const [emulator, cwd] = [konsole('alice'), scratchDirectory()];
      const readers = [await Reader.start({ emulator }), await Reader.start({ emulator })];
      // Each sender stays until both have typed, so each is judged while the other's sudo runs.
      const stay = `until [ -e ${cwd}/end ]; do sleep 0.05; done`;
      const sends = readers.map(({ number }) => `(${stay}; echo last) | onpts ${number} first &`).join(' ');
      await Terminal.running(['sh', '-c', `exec 2>errors; ${sends} wait; : >done`], { emulator, cwd });
      await until(() => readers.every((reader) => reader.received().length > 0));
      writeFileSync(join(cwd, 'end'), '');
      await until(() => existsSync(join(cwd, 'done')));
      assert.equal(readFileSync(join(cwd, 'errors'), 'utf8'), '');
      for (const reader of readers) await reader.assertReceived('first\nlast\n');
    });
  });

  needing('bindfs').it("is not stalled by a stranger's file on a mount that hangs", async () => {
    const [source, mount] = [scratchDirectory(), scratchDirectory()];
    writeFileSync(join(source, 'file'), '');
    const server = run(['bindfs', '-f', '-o', 'attr_timeout=0,entry_timeout=0', source, mount]);
    await until(() => existsSync(join(mount, 'file')));
    afterTest(() => execFileSync('umount', ['--lazy', mount]));
    const stranger = await Terminal.running(['sh', '-c', 'exec 3<file; echo open; exec sleep 600'], {
      user: 'bob',
      cwd: mount,
    });
    const reader = await Reader.start({ user: 'alice' });
    await stranger.shows('open');
    server.child.kill('SIGSTOP');
    afterTest(() => server.child.kill('SIGCONT'));
    assert.equal(
      (await run(['timeout', '-s', 'KILL', 1, 'stat', '-L', `/proc/${stranger.leader.pid}/fd/3`])).status,
      'SIGKILL',
    );

    await succeedsQuietly(alice([reader.number, 'helper']));
    await succeedsQuietly(run(['onpts-agent', '--as', 'alice', reader.number, 'agent']));
    await succeedsQuietly(onpts(['cmd:cat', 'selector']));
    for (const user of ['root', 'alice', 'bob']) await succeeds(onpts(['list'], { user }));
    await succeeds(onpts(['show', stranger.number]));
    for (const selector of [`cwd:${source}`, `file:${source}/file`]) await fails(onpts([selector, 'x']), 1, /matches/);
    await reader.assertReceived('helper\nagent\nselector\n');
  });

  describe('groups', () => {
    const withGroups = (groups, argv) => ['setpriv', '--reuid=alice', '--regid=alice', `--groups=${groups}`, ...argv];
    const readerIn = (groups) => Reader.start({ owner: 'alice', program: withGroups(groups, ['cat']).join(' ') });

    needing('sg').it('lets a caller under "sg staff" type', async () => {
      const reader = await Reader.start({ user: 'alice' });
      await succeedsQuietly(run(['sg', 'staff', '-c', `onpts ${reader.number} text`], { user: 'alice' }));
      await reader.assertReceived('text\n');
    });

    it('counts a group that the account lacks, as from pam_group, only if the calling process has it too', async () => {
      const groups = [idsOf('alice').gid, groupId('staff'), 4242];
      const reader = await readerIn(groups);
      await named('cat');
      await succeedsQuietly(run(withGroups(groups, ['onpts', reader.number, 'text'])));
      await fails(alice([reader.number, 'secret']), 1, /is in group 4242, which you are not/);
      await reader.assertReceived('text\n');
    });

    it('counts a group of the account that the calling process lacks', async () => {
      const reader = await Reader.start({ user: 'alice' });
      await succeedsQuietly(run(withGroups(idsOf('alice').gid, ['onpts', reader.number, 'text'])));
      await reader.assertReceived('text\n');
    });
  });

  it('ignores a root process that keeps an O_PATH descriptor, as login does', async () => {
    const reader = await Reader.start({ user: 'alice' });
    const login = run(['perl', '-e', `$| = 1; sysopen T, '${reader.path}', ${O_PATH} or die; print 'open'; sleep 600`]);
    await until(() => login.output.stdout);
    await succeedsQuietly(alice([reader.number, 'text']));
    await reader.assertReceived('text\n');
  });

  it('refuses a terminal whose relay leads to a root process, as run0 does', async () => {
    const { outer, far } = await relayToRoot();
    const reason = new RegExp(`process ${far.child.pid} \\(cat\\) has effective uid 0.*behind a relay`);
    await fails(alice([outer.number, 'secret']), 1, reason);
    outer.press('mark\n');
    await until(() => far.output.stdout.includes('mark'));
    assert.equal(far.output.stdout, 'open\nmark\n');
  });

  it('refuses a terminal that a root process holds as /dev/tty after leaving the session', async () => {
    sudoRule('Defaults !use_pty\nalice ALL = (root) NOPASSWD: ALL');
    const cwd = scratchDirectory();
    const other = await Reader.start({ user: 'alice' });
    const script = "sudo setsid -f sh -c 'exec head -n1 >f' </dev/tty >/dev/null 2>&1; exec sleep 602";
    const terminal = await Terminal.running(['sh', '-c', script], { user: 'alice', cwd });
    const [{ pid }] = [await named('head -n1'), await named('sleep 602')];
    afterTest(() => kill(pid));
    await fails(
      alice([terminal.number, 'secret']),
      1,
      new RegExp(`process ${pid} \\(head\\).*holds the terminal open`),
    );
    await succeedsQuietly(alice([other.number, 'text']));
    terminal.press('mark\n');
    assert.equal(await until(() => readFileSync(join(cwd, 'f'), 'utf8')), 'mark\n');
  });

  it('refuses from a pid namespace that hides the session, though a process of hers there holds the terminal', async () => {
    const reader = await Reader.start({ owner: 'alice' });
    const script = `exec 3>${reader.path}; sleep 5 & exec onpts ${reader.number} secret 3>&-`;
    const inside = ['unshare', '--pid', '--fork', '--kill-child', '--mount-proc', ...as('alice', ['sh', '-c', script])];
    await fails(run(inside), 1, /^Permission denied.*no session leader is visible/);
    await reader.assertReceived('');
  });

  needing('ssh-agent', 'newgrp').describe('what is refused by design, and the way round', () => {
    for (const [command, reason] of [
      ['ssh-agent bash --norc', /\(ssh-agent\) has saved gid/],
      ['newgrp staff', /\(newgrp\) has \w+ uid 0/],
      ['eval "$(ssh-agent)"', null],
    ]) {
      it(`${reason ? 'refuses' : 'allows'} a shell after ${command}`, async () => {
        const shell = await Terminal.shell('bash', { user: 'alice' });
        afterTest(() => processes().forEach(({ pid, command }) => command === 'ssh-agent' && kill(pid)));
        shell.press(`${command}\necho in $((6*7))\n`);
        await shell.shows('in 42');
        const sending = alice([shell.number, 'echo typed $((6*7))']);
        if (reason) await fails(sending, 1, reason).then(() => shell.assertNeverShows('typed'));
        else await succeedsQuietly(sending).then(() => shell.shows('typed 42'));
      });
    }
  });
});
