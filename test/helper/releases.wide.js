// Helper protocol 1 between this release and each earlier one, in both directions, and the upgrade from each.
import assert from 'node:assert/strict';
import { chmodSync, readdirSync } from 'node:fs';
import { successorOf } from '../policy/successor.js';
import { tmux } from '../support/emulators.js';
import { formerCommand, needingRelease, RELEASES } from '../support/former-release.js';
import {
  assertTypes,
  makeRootsAlone,
  mayRunHelper,
  removeAfterEachTest,
  setup,
  snapshot,
} from '../support/installation.js';
import { fails, json, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { conda, needing, privileged, SANDBOX } from '../support/sandbox.js';
import { kill, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const NODE_20 = conda('nodejs-20', 'node');
const CURRENT = ['onpts', '--via', 'helper'];

privileged('an earlier release', ['sudo', 'visudo', 'git', 'npm', 'perl'], () => {
  for (const release of RELEASES) needingRelease(release).describe(release, () => releaseSuite(release));
});

function releaseSuite(release) {
  let former;
  const install = (...command) => succeeds(run([...command, 'setup', '--user', 'alice']));
  const alice = (...args) => run([...CURRENT, ...args], { user: 'alice' });
  before(function () {
    this.timeout(600_000);
    former = formerCommand(release);
  });
  removeAfterEachTest();

  for (const [title, installer, sender] of [
    ["has a helper that serves this release's command", () => former, () => CURRENT],
    ["has a command that this release's helper serves", () => 'onpts', () => [former]],
  ]) {
    it(title, async () => {
      await install(installer());
      await assertTypes('alice', sender());

      // Only the helper can see a root process that merely holds the terminal.
      const [own, held] = [await Reader.start({ user: 'alice' }), await Reader.start({ user: 'alice' })];
      const holder = run(['perl', '-e', `$| = 1; sysopen(SLAVE, '${held.path}', 0402); print 'open'; sleep 600`]);
      await until(() => holder.output.stdout);
      const reason = new RegExp(`process ${holder.child.pid} .*\\buid\\b`);
      await fails(run([...sender(), held.number, 'secret'], { user: 'alice' }), 1, reason);
      const listed = await json(run([sender()[0], 'list', '--json'], { user: 'alice' }));
      const [allowed, refused] = [own, held].map((reader) => listed.find(({ name }) => name === reader.name));
      assert.deepEqual([allowed.allowed, refused.allowed], [true, false]);
      assert.match(refused.reason, reason);
      await held.assertReceived('');

      chmodSync(own.path, 0o600);
      await succeedsQuietly(run([...sender(), own.number, 'text'], { user: 'alice' }));
      await own.assertReceived('text\n');
    });
  }

  it('has a helper that types after a chmod during --when, also where it has served another terminal before', async () => {
    await install(former);
    const [idle, busy] = [
      await Terminal.shell('bash', { user: 'alice' }),
      await Terminal.shell('bash', { user: 'alice' }),
    ];
    await busy.launch('cat');
    const sending = alice('--when', 'idle', `${idle.number},${busy.number}`, 'echo typed $((6*7))');
    await idle.shows('typed 42');
    chmodSync(busy.path, 0o600);
    busy.press('\x04');
    await succeeds(sending);
    await busy.shows('typed 42');
  });

  it('has a helper that lets senders take turns', async () => {
    await install(former);
    const reader = await Reader.start({ user: 'alice' });
    const first = run([...CURRENT, reader.number, 'first'], { user: 'alice', input: 'open' });
    await until(() => reader.received().length > 0);
    const second = alice(reader.number, 'second');
    await until(() => second.output.stderr);
    first.child.stdin.end();
    await Promise.all([first, second].map(succeeds));
    await reader.assertReceived('first\nsecond\n');
  });

  it('has a helper that is not led to the next terminal of that number', async () => {
    await install(former);
    const shell = await Terminal.shell('bash', { user: 'alice' });
    await shell.launch('cat');
    const sending = alice('--when', 'idle', shell.number, 'typed');
    await until(() => sending.output.stderr.includes('Waiting'));
    kill(sending.child.pid, 'SIGSTOP');
    const open = () => Terminal.shell('bash', { user: 'alice' });
    // For the first release's sake the command keeps the terminal open, so that its number is not given out at all.
    const next = await (release === '0.1.0' ? shell.close().then(open) : successorOf(shell, open));
    kill(sending.child.pid, 'SIGCONT');
    await fails(sending, 1, /hung up/);
    await next.assertNeverShows('typed');
  });

  for (const [title, command] of [
    ['with koffi', 'onpts'],
    ['without koffi', 'onpts-agent'],
  ]) {
    it(`is upgraded ${title} to what a first setup installs, and --remove leaves nothing`, async () => {
      const before = await snapshot();
      await install(command);
      const files = readdirSync('/opt/onpts');
      await succeeds(setup('--remove'));
      await succeeds(run([former, 'setup', '--user', 'bob', '--group', 'staff']));
      const { granted, warnings } = await json(run([command, 'setup', '--json']));
      assert.deepEqual([granted, warnings, readdirSync('/opt/onpts')], [['bob', 'the group staff'], [], files]);
      assert.deepEqual(await Promise.all(['alice', 'bob', 'carol'].map(mayRunHelper)), [true, true, false]);
      await assertTypes('alice');
      await succeeds(setup('--remove'));
      assert.equal(await snapshot(), before);
    });
  }

  if (release !== '0.2.0') return;
  needing(NODE_20, 'tmux').it(
    "has a helper that breaks under conda-forge's Node 20, which leads to the next route",
    async () => {
      await makeRootsAlone(NODE_20);
      await install(NODE_20, former);
      const pane = await Reader.start({ emulator: tmux('alice') });
      await fails(alice(pane.number, 'text'), 1, /then breaks .*seteuid.*\nTo reinstall it/);
      await succeedsQuietly(onpts([pane.number, 'text'], { user: 'alice' }));
      await pane.assertReceived('text\n');
      await succeeds(run([NODE_20, `${SANDBOX}/bin/onpts`, 'setup']));
      await assertTypes('alice');
    },
  );
}
