import assert from 'node:assert/strict';
import { appendFileSync, chmodSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { ILLUMOS } from '../../src/backends/platforms.ts';
import { launcherText } from '../../src/setup/launcher.ts';
import { afterTest } from '../support/cleanup.js';
import { bash, fails, json, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { privileged, SANDBOX, scratchDirectory, sudoRule } from '../support/sandbox.js';
import { Reader } from '../support/terminal.js';

const DROP_IN = '/etc/sudoers.d/zzz-onpts';
const setup = (...args) => onpts(['setup', ...args]);
const mayRunHelper = async (user) => (await run(['sudo', '-n', '-l', '/opt/onpts/helper'], { user })).status === 0;
const assertNothingInstalled = () =>
  assert.deepEqual([existsSync('/opt/onpts'), readdirSync('/etc/sudoers.d')], [false, []]);

privileged('setup', ['sudo', 'visudo'], () => {
  beforeEach(() => afterTest(() => succeeds(setup('--remove'))));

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

  it('refuses names that are not plain accounts, and callers who are not root', async () => {
    for (const name of ['alice ALL=(ALL) ALL', 'alice\nbob', 'alice,bob', '%staff', '#0', '!alice', '']) {
      await fails(setup(`--user=${name}`), 1, /There is no user|expects a value/);
    }
    await fails(setup('--user', 'ALL'), 1, /There is no user "ALL"/);
    await fails(setup('--group', 'nonesuch'), 1, /There is no group/);
    await fails(setup(), 1, /Say whom to grant/);
    await fails(onpts(['setup', '--user', 'alice'], { user: 'alice' }), 1, /only root/);
    assertNothingInstalled();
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

  for (const [title, script, status] of [
    ['visudo rejects the rule', 'echo syntax error; exit 1', 1],
    ['it is killed half way', 'echo broken >>"$3"; kill -KILL $PPID', 'SIGKILL'],
  ]) {
    it(`leaves sudo as it was when ${title}`, async () => {
      await succeeds(setup('--user', 'alice'));
      const visudo = `${scratchDirectory()}/visudo`;
      writeFileSync(visudo, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
      const broken = await run([
        'unshare',
        '--mount',
        'sh',
        '-c',
        `mount --bind ${visudo} $(command -v visudo); exec onpts setup --user bob`,
      ]);
      assert.equal(broken.status, status);
      await succeeds(run(['visudo', '-c']));
      assert.deepEqual([await mayRunHelper('alice'), await mayRunHelper('bob')], [true, false]);
      await succeeds(setup('--user', 'bob'));
      assert.deepEqual(readdirSync('/etc/sudoers.d'), ['zzz-onpts']);
    });
  }
});
