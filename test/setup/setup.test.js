// Granting, listing, revoking and removing.
import assert from 'node:assert/strict';
import { appendFileSync, chmodSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { ILLUMOS } from '../../src/backends/platforms.ts';
import { launcherText } from '../../src/setup/launcher.ts';
import { afterTest } from '../support/cleanup.js';
import { DROP_IN, mayRunHelper, removeAfterEachTest, setup } from '../support/installation.js';
import { bash, fails, json, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { privileged, SANDBOX, scratchDirectory, sudoRule } from '../support/sandbox.js';
import { Reader } from '../support/terminal.js';

const assertNothingInstalled = () =>
  assert.deepEqual([['/opt/onpts', '/etc/sudoers.onpts'].filter(existsSync), readdirSync('/etc/sudoers.d')], [[], []]);

/** Runs setup in a mount namespace of its own, after a shell script. */
const setupAfter = (script, ...args) =>
  run(['unshare', '--mount', 'sh', '-ec', `${script}; exec onpts setup "$@"`, 'sh', ...args]);

/** A command for `setupAfter` that puts a script in a program's place. It finds the real one as $real. */
function replacing(program, script) {
  const directory = scratchDirectory();
  writeFileSync(`${directory}/fake`, `#!/bin/sh\nreal=${directory}/${program}\n${script}\n`, { mode: 0o755 });
  return `cp -p $(command -v ${program}) ${directory}; mount --bind ${directory}/fake $(command -v ${program})`;
}

privileged('setup', ['sudo', 'visudo'], () => {
  removeAfterEachTest();

  it('grants the user who ran sudo, for whom "sudo onpts" is simply root', async () => {
    sudoRule('alice ALL = (root) NOPASSWD: ALL');
    const sudoOnpts = (...args) =>
      run(['sudo', '-n', `${SANDBOX}/bin/node`, `${SANDBOX}/bin/onpts`, ...args], { user: 'alice' });
    assert.match(await succeeds(sudoOnpts('setup')), /Granted: alice\./);
    const roots = await Reader.start();
    await succeedsQuietly(sudoOnpts(roots.number, 'text'));
    await roots.assertReceived('text\n');
  });

  it('installs files that only root can change, whatever the umask', async () => {
    await succeeds(bash('umask 077; onpts setup --user alice'));
    for (const path of ['/opt/onpts', ...readdirSync('/opt/onpts').map((name) => `/opt/onpts/${name}`)]) {
      const { uid, mode } = statSync(path);
      assert.deepEqual([uid, mode & 0o6026], [0, 0o004], path);
    }
    assert.equal(statSync(DROP_IN).mode & 0o777, 0o440);
    await succeeds(run(['visudo', '-c']));
  });

  it('adds grants and upgrades the helper when it runs again', async () => {
    await succeeds(setup('--group', 'staff'));
    assert.deepEqual([await mayRunHelper('alice'), await mayRunHelper('bob')], [true, false]);
    const current = readFileSync('/opt/onpts/helper.cjs');
    writeFileSync('/opt/onpts/helper.cjs', 'old');
    assert.deepEqual((await json(setup('--user', 'bob', '--json'))).granted, ['the group staff', 'bob']);
    assert.ok(readFileSync('/opt/onpts/helper.cjs').equals(current));
    assert.deepEqual(
      [await mayRunHelper('alice'), await mayRunHelper('bob'), await mayRunHelper('carol')],
      [true, true, false],
    );
    assert.match(await succeeds(setup()), /^Nothing to change/);
    await succeeds(setup('--everyone'));
    assert.ok(await mayRunHelper('carol'));
  });

  it('writes nothing in a dry run, and leaves nothing after --remove', async () => {
    assert.match(
      await succeeds(setup('--dry-run', '--user', 'alice')),
      /Would write \/etc\/sudoers.d\/zzz-onpts:[^]*alice ALL = \(root\) NOPASSWD/,
    );
    assertNothingInstalled();
    await succeeds(setup('--user', 'alice'));
    assert.match(await succeeds(setup('--remove', '--dry-run')), /Would remove \/opt\/onpts/);
    assert.ok(await mayRunHelper('alice'));
    await succeeds(setup('--remove'));
    assertNothingInstalled();
  });

  it('refuses callers who are not root, and options that make no sense', async () => {
    await fails(setup(), 1, /Say whom to grant/);
    await fails(setup('--revoke'), 1, /Say which grant to revoke/);
    await fails(setup('--revoke', '--list'), 1, /do not go together/);
    await fails(setup('--remove', '--user', 'alice'), 1, /use --revoke/);
    for (const options of [['--user', 'alice'], ['--list'], ['--revoke', '--everyone'], ['--remove']])
      await fails(
        onpts(['setup', ...options], { user: 'alice' }),
        1,
        new RegExp(`only root.*\n.* ${options.join(' ')}\n`),
      );
    assert.match(
      await succeeds(onpts(['setup', '--dry-run', '--everyone'], { user: 'alice' })),
      /Would grant: everyone/,
    );
    assertNothingInstalled();
  });

  it('lists the grants, and revokes them one by one', async () => {
    const holders = () => Promise.all(['alice', 'bob', 'carol'].map(mayRunHelper));
    assert.equal(await succeeds(setup('--list')), 'Nobody holds a grant.\n');
    await succeeds(setup('--user', 'alice', '--user', 'bob', '--group', 'staff', '--everyone'));
    assert.match(await succeeds(setup('--list')), /\nuser +alice +\/etc\S+\nuser +bob .*\ngroup +staff .*\neveryone /);

    assert.match(await succeeds(setup('--revoke', '--everyone', '--dry-run')), /Would revoke: everyone\./);
    assert.deepEqual(await holders(), [true, true, true]);
    assert.match(await succeeds(setup('--revoke', '--everyone')), /Revoked: everyone\./);
    assert.deepEqual(await holders(), [true, true, false]);
    await fails(setup('--revoke', '--user', 'bob', '--user', 'alcie'), 1, /There is no grant to alcie/);
    assert.match((await setup('--revoke', '--user', 'alice')).stderr, /the group staff covers alice/);
    assert.deepEqual(await holders(), [true, true, false]);
    await succeeds(setup('--revoke', '--group', 'staff', '--user', 'bob'));
    assert.deepEqual(await holders(), [false, false, false]);
    await succeeds(run(['visudo', '-c']));
  });

  it('loses no grant when several run at once', async () => {
    const users = ['alice', 'bob', 'carol'];
    await Promise.all(users.map((user) => succeeds(setup('--user', user))));
    assert.deepEqual((await json(setup('--list', '--json'))).map(({ name }) => name).sort(), users);
  });

  it('leaves out a setting that an older sudo does not know', async () => {
    const older = replacing('visudo', '! grep -rq intercept "${3%/*}" && exec $real "$@"');
    await succeeds(setupAfter(older, '--user', 'alice'));
    const settings = readFileSync('/etc/sudoers.onpts/defaults', 'utf8');
    assert.deepEqual([settings.includes('intercept'), settings.includes('!log_input')], [false, true]);
  });

  it('loses no line that an admin added to its rule', async () => {
    await succeeds(setup('--user', 'alice'));
    appendFileSync(DROP_IN, 'bob ALL = (root) /usr/bin/id\n');
    const before = readFileSync(DROP_IN, 'utf8');
    await fails(setup('--user', 'carol'), 1, /a line that setup did not write.*bob ALL/);
    assert.equal(readFileSync(DROP_IN, 'utf8'), before);
  });

  it("shows in root's doctor", async () => {
    assert.match(await succeeds(onpts(['doctor'])), /helper +not installed.*\n.*setup --user NAME/);
    await succeeds(setup('--user', 'alice'));
    assert.match(await succeeds(onpts(['doctor'])), /ok +helper +installed/);
    writeFileSync('/opt/onpts/helper.cjs', 'process.exit(1)');
    assert.match(await succeeds(onpts(['doctor'])), /warning +helper +The helper does not start/);
  });

  it('has a launcher for illumos that makes a new session with Perl', async () => {
    const directory = scratchDirectory();
    writeFileSync(`${directory}/helper`, launcherText(ILLUMOS, directory, '/bin/sh'), { mode: 0o755 });
    writeFileSync(
      `${directory}/helper.cjs`,
      'test "$(cut -d" " -f6 /proc/$$/stat)" = $$ && echo "leader in $PWD$HOME"',
    );
    assert.equal(await succeeds(run([`${directory}/helper`])), 'leader in /\n');
  });

  it('refuses a directory that others can write to', async () => {
    chmodSync('/opt', 0o777);
    afterTest(() => chmodSync('/opt', 0o755));
    await fails(setup('--user', 'alice'), 1, /Somebody other than root can change \/opt/);
    assertNothingInstalled();
  });
});
