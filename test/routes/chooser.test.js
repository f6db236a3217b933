// Which route a terminal gets. alice has a grant where a test gives her one, and bob never has.
import assert from 'node:assert/strict';
import { chmodSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { neovim } from '../emulators/fixtures.js';
import { tmux, xterm } from '../support/emulators.js';
import { arbitraryBytes, KiB } from '../support/payload.js';
import { fails, grant, json, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { as, compiled, needing, privileged, scratchDirectory, sudoRule } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { processes, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const bob = (args, options) => onpts(args, { user: 'bob', ...options });
const routeOf = async (running) => (await json(running)).results[0].route;
const withoutGetfd = (user, args) => run([compiled('test/support/without-getfd.c'), ...as(user, ['onpts', ...args])]);
const inContainer = (args) => run(['setpriv', '--bounding-set=-sys_admin', 'onpts', ...args]);

privileged('the chooser', ['tmux'], () => {
  needing('sudo').it('takes the helper where it is granted, and else the master', async () => {
    await grant('alice');
    for (const [user, route] of Object.entries({ alice: 'helper', bob: 'master' })) {
      const reader = await Reader.start({ emulator: tmux(user) });
      assert.equal(await routeOf(onpts(['--json', reader.number, 'text'], { user })), route);
      assert.equal((await json(onpts(['list', '--json', reader.number], { user })))[0].route, route);
      await reader.assertReceived('text\n');
    }
  });

  needing('sudo').it('takes whichever local route is named', async () => {
    await grant('alice');
    const reader = await Reader.start({ emulator: tmux('alice') });
    for (const via of ['root', 'helper', 'master', 'tmux']) {
      await succeedsQuietly(
        onpts(['--via', via, reader.number], { user: via === 'root' ? 'root' : 'alice', input: `${via}\n` }),
      );
    }
    await reader.assertReceived('root\nhelper\nmaster\ntmux\n');
  });

  it('takes the master through the Perl agent too', async () => {
    const reader = await Reader.start({ emulator: tmux('bob') });
    assert.equal(await routeOf(run(['onpts-agent', '--json', reader.number, 'text'], { user: 'bob' })), 'master');
    await reader.assertReceived('text\n');
  });

  needing('sshd').it("serves an ordinary login's pane over ssh", async () => {
    const reader = await Reader.start({ emulator: tmux('bob') });
    const env = { ONPTS_SSH: await sshCommand() };
    assert.equal(await routeOf(onpts(['--json', '-H', 'bob@one', reader.number, 'a'], { env })), 'master');
    await succeedsQuietly(onpts(['--via', 'tmux', '-H', 'bob@one', reader.number, 'b'], { env }));
    await reader.assertReceived('a\nb\n');
  });

  needing('strace').it(
    "takes the master for the whole of root's long send, and looks for none in a short one",
    async () => {
      const reader = await Reader.start();
      const trace = join(scratchDirectory(), 'trace');
      async function traced(args, input) {
        const strace = ['strace', '-o', trace, '-e', 'trace=ioctl,pidfd_open'];
        const route = await routeOf(run([...strace, 'onpts', '--json', ...args, reader.number], { input }));
        const calls = readFileSync(trace, 'utf8');
        return { route, injected: calls.match(/TIOCSTI.*= 0$/gm)?.length ?? 0, copies: calls.includes('pidfd_open') };
      }
      const long = arbitraryBytes(32 * KiB);
      assert.deepEqual(await traced([], long), { route: 'master', injected: 0, copies: true });
      assert.deepEqual(await traced([], 'short'), { route: 'root', injected: 5, copies: false });
      await reader.assertReceived(Buffer.concat([long, Buffer.from('short')]));
    },
  );

  needing('sshd').it("keeps root's long send on the route root if that is named, and over ssh", async () => {
    const reader = await Reader.start();
    const [input, env] = [arbitraryBytes(32 * KiB), { ONPTS_SSH: await sshCommand() }];
    assert.equal(await routeOf(onpts(['--json', '--via', 'root', reader.number], { input })), 'root');
    assert.equal(await routeOf(onpts(['--json', '-H', 'one', reader.number], { input, env })), 'root');
    await reader.assertReceived(Buffer.concat([input, input]));
  });

  it('lets root without CAP_SYS_ADMIN type into a real shell, and pass doctor', async () => {
    const shell = await Terminal.shell();
    assert.equal(await routeOf(inContainer(['--json', shell.number, 'echo I am $(whoami)'])), 'master');
    await shell.shows('I am root');
    assert.equal((await json(inContainer(['list', '--json'])))[0].route, 'master');
    assert.match(await succeeds(inContainer(['doctor'])), /route root .*lacks CAP_SYS_ADMIN[^]*ok +route master/);
  });

  it("writes to this terminal's master, and not to that of a namesake in another devpts", async () => {
    const mount = 'mount -t devpts -o newinstance,ptmxmode=666 devpts /dev/pts; exec "$@"';
    const namesake = run(
      ['unshare', '--mount', 'sh', '-c', mount, 'sh', ...as('bob', ['script', '-qc', 'tty; exec cat', '/dev/null'])],
      { input: 'open' },
    );
    const ours = await Reader.start({ user: 'bob' });
    await until(() => namesake.output.stdout.includes(ours.path));
    await fails(bob(['--via', 'master', ours.number, 'secret']), 1, /master of pts\/0 is out of reach/);
    namesake.child.stdin.write('mark\n');
    await until(() => namesake.output.stdout.includes('mark'));
    assert.doesNotMatch(namesake.output.stdout, /secret/);
    await ours.assertReceived('');
  });

  needing('cc').describe('where pidfd_getfd is blocked', () => {
    it('still serves a pane', async () => {
      const reader = await Reader.start({ emulator: tmux('bob') });
      assert.equal(await routeOf(withoutGetfd('bob', ['--json', reader.number, 'text'])), 'tmux');
      await reader.assertReceived('text\n');
      assert.match(await succeeds(withoutGetfd('bob', ['doctor'])), /warning +route master[^]*ok +route tmux/);
    });

    needing('nvim').it('still serves a terminal in neovim', async () => {
      const reader = await Reader.start({ emulator: await neovim('bob') });
      assert.equal(await routeOf(withoutGetfd('bob', ['--json', reader.number, 'text'])), 'neovim');
      await reader.assertReceived('text\n');
    });

    needing('xterm', 'Xvfb').it('gives any other terminal the advice, and no yes in the list', async () => {
      const reader = await Reader.start({ emulator: await xterm('bob') });
      await fails(withoutGetfd('bob', [reader.number, 'text']), 1, /not set up.*your own tmux[^]* setup/);
      const [{ allowed, route }] = await json(withoutGetfd('bob', ['list', '--json']));
      assert.deepEqual([allowed, route], [true, null]);
      assert.doesNotMatch(await succeeds(withoutGetfd('bob', ['list'])), /yes/);
      await reader.assertReceived('');
    });
  });

  for (const usePty of ['use_pty', '!use_pty']) {
    needing('sudo').it(`refuses a terminal that runs sudo by both routes, with ${usePty}`, async () => {
      sudoRule(`Defaults ${usePty}\nbob ALL = (root) NOPASSWD: /usr/bin/cat`);
      const shell = await Terminal.running(['bash', '--norc'], { emulator: tmux('bob') });
      shell.press('sudo cat\n');
      await until(() => processes().some(({ command }) => command === 'cat'));
      for (const via of ['master', 'tmux'])
        await fails(bob(['--via', via, shell.number, 'secret']), 1, /^Permission denied.*\(sudo\) has effective uid 0/);
      await shell.assertNeverShows('secret');
    });
  }

  needing('sudo').it(
    "takes no other route after the helper's refusal, though that route could not see the cause",
    async () => {
      await grant('alice');
      const reader = await Reader.start({ emulator: tmux('alice') });
      const holder = run(['perl', '-e', `$| = 1; sysopen(SLAVE, '${reader.path}', 0402); print 'open'; sleep 600`]);
      await until(() => holder.output.stdout);
      await fails(onpts([reader.number, 'secret'], { user: 'alice' }), 1, new RegExp(`process ${holder.child.pid} `));
      await reader.assertReceived('');
    },
  );

  it("keeps root from another user's server, and from a socket that another user could replace", async () => {
    const [bobs, roots] = [tmux('bob'), tmux()];
    const [first, second] = [await Reader.start({ emulator: bobs }), await Reader.start({ emulator: roots })];
    bobs.tell('set-hook', '-g', 'after-list-panes', 'set -g @asked yes');
    await fails(onpts(['--via', 'tmux', first.number, 'text']), 1, /no pane of a tmux server of yours/);
    assert.equal(bobs.tell('show', '-gqv', '@asked', ';', 'list-panes', '-F', ''), '');
    assert.equal(bobs.tell('show', '-gv', '@asked'), 'yes');
    chmodSync(dirname(roots.socket), 0o777);
    await fails(onpts(['--via', 'tmux', second.number, 'text']), 1, /another user could have put the socket/);
    for (const reader of [first, second]) await reader.assertReceived('');
  });

  it('says why a route that is named cannot serve', async () => {
    const reader = await Reader.start({ user: 'bob' });
    for (const [via, message] of Object.entries({
      root: /route root is for root/,
      helper: /not set up/,
      sudo: /login over ssh/,
      master: /no process that you may debug/,
      tmux: /no pane/,
      kitty: /no window of a kitty/,
      neovim: /no terminal buffer of a neovim/,
      magic: /root, helper, sudo, master, tmux, kitty, neovim/,
    }))
      await fails(bob(['--via', via, reader.number, 'text']), 1, message);
    await reader.assertReceived('');
  });
});
