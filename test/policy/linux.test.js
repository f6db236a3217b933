import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { occupiedReader } from '../contract/linux-world.js';
import { afterTest } from '../support/cleanup.js';
import { bash, fails, json, onpts, run, succeedsQuietly } from '../support/run.js';
import { privileged } from '../support/sandbox.js';
import { kill, processes, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const asAlice = (terminal, ...text) => onpts(['--as', 'alice', terminal.number, ...text]);

privileged('policy on Linux', ['su', 'sudo', 'cc'], () => {
  it('allows her own shell, also with two background jobs', async () => {
    const shell = await Terminal.shell('bash', { user: 'alice' });
    shell.press('sleep 600 & sleep 600 &\n');
    await shell.shows('[2]');
    await succeedsQuietly(asAlice(shell, 'echo I am $(whoami)'));
    await shell.shows('I am alice');
  });

  it('refuses a root shell that waits under "su alice"', async () => {
    const shell = await Terminal.shell('bash', { owner: 'alice' });
    shell.press("su alice --session-command 'echo now $(whoami); exec bash --norc'\n");
    await shell.shows('now alice');
    await fails(
      asAlice(shell, 'secret'),
      1,
      new RegExp(`^Permission denied for ${shell.name}: process ${shell.leader.pid} \\(bash\\) has effective uid 0`),
    );
    await shell.assertNeverShows('secret');
  });

  for (const [title, command] of [
    ['plainly', 'onpts $T secret'],
    [
      'with all three streams redirected',
      'onpts $T secret </dev/null >/dev/null 2>$TMPDIR/error; (exit $?) || ! cat $TMPDIR/error',
    ],
    ["through sudo's pty", 'sudo env PATH=$PATH onpts $T secret'],
    ['with no controlling terminal left', 'setsid -w onpts $T secret'],
  ]) {
    it(`refuses the caller's own terminal ${title}`, async () => {
      const terminal = await Terminal.empty();
      terminal.start(['bash', '-c', `${command}; echo status $?; exec cat`], {
        env: { ...process.env, T: terminal.number },
      });
      await terminal.shows('status 1');
      assert.match(terminal.screen, /Permission denied for pts\/\d+: it is your own terminal/);
      await terminal.assertNeverShows('secret');
    });
  }

  for (const [title, differences, refusal] of [
    ['one root thread', { twist: 'root-thread' }, /has effective uid 0/],
    [
      'a root holder whose first thread has exited',
      { twist: 'leader-exits', link: 'holder', uids: [0, 0, 0, 0] },
      /has effective uid 0/,
    ],
    ["a desktop login's CAP_WAKE_ALARM", { capability: 35 }, null],
    ['every capability in a user namespace of her own', { twist: 'unshare' }, null],
  ]) {
    it(`${refusal ? 'refuses' : 'allows'} ${title}`, async () => {
      const reader = await occupiedReader({ user: 'alice' }, differences);
      if (differences.twist === 'leader-exits')
        await until(() => /\) Z/.test(readFileSync(`/proc/${reader.occupantPid}/stat`, 'utf8')));
      await (refusal ? fails(asAlice(reader, 'text'), 1, refusal) : succeedsQuietly(asAlice(reader, 'text')));
      await reader.assertReceived(refusal ? '' : 'text\n');
    });
  }

  it('ignores a root shell on a namesake in another devpts', async () => {
    const reader = await Reader.start({ user: 'alice' });
    const container = run(
      [
        'unshare',
        '--mount',
        'sh',
        '-c',
        "mount -t devpts -o newinstance devpts /dev/pts; exec script -qc 'tty; exec sleep 601' /dev/null",
      ],
      { input: 'open' },
    );
    await until(() => container.output.stdout.includes(reader.path));
    const { pid } = await until(() => processes().find(({ args }) => args.startsWith('sleep 601')));
    afterTest(() => kill(pid));
    await succeedsQuietly(asAlice(reader, 'text'));
    assert.deepEqual(
      (await json(onpts(['show', '--json', reader.number]))).processes.map((entry) => entry.pid),
      [reader.leader.pid],
    );
    await reader.assertReceived('text\n');
  });

  it('is not shaken by processes that come and go', async () => {
    const reader = await Reader.start({
      user: 'alice',
      before: "setpriv --reuid alice --regid alice --init-groups sh -c 'while :; do /bin/true; done' &",
    });
    bash('while :; do /bin/true; done');
    for (let round = 0; round < 15; round++) await succeedsQuietly(asAlice(reader, 'x'));
    await reader.assertReceived('x\n'.repeat(15));
  });

  it('keeps --as for root, and --force below the policy', async () => {
    const reader = await Reader.start({ user: 'bob' });
    await fails(onpts(['--as', 'bob', reader.number, 'text'], { user: 'alice' }), 1, /Only root/);
    await fails(onpts(['--force', '--as', 'alice', reader.number, 'text']), 1, /^Permission denied/);
    await reader.assertReceived('');
  });
});
