// Sends and refusals through the helper.
import assert from 'node:assert/strict';
import { occupiedReader } from '../contract/linux-world.js';
import { grantForSuite } from '../support/installation.js';
import { arbitraryBytes, MiB } from '../support/payload.js';
import { fails, json, onpts, run, succeedsQuietly } from '../support/run.js';
import { privileged, sudoRule } from '../support/sandbox.js';
import { processes, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const alice = (args, options) => onpts(args, { user: 'alice', ...options });

privileged('an ordinary user', ['sudo', 'su', 'tmux', 'cc'], () => {
  grantForSuite('alice');

  it('types a command and 1 MiB from cron, also where sudo wants a terminal', async () => {
    sudoRule('Defaults requiretty');
    const reader = await Reader.start({ user: 'alice' });
    await succeedsQuietly(alice([reader.number, 'whoami'], { input: arbitraryBytes(MiB) }));
    await reader.assertReceived(Buffer.concat([Buffer.from('whoami\n'), arbitraryBytes(MiB)]));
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
    await reader.receives('before\n');
    run(['perl', '-e', `sysopen(SLAVE, '${reader.path}', 0402); sleep 600`]);
    await fails(sending, 3, /^Permission denied.*\(perl\) has effective uid 0[^]*7 bytes/m);
    await reader.assertReceived('before\n');
  });
});
