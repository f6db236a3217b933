import assert from 'node:assert/strict';
import {
  appendFileSync,
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { ILLUMOS } from '../../src/backends/platforms.ts';
import { BUNDLED_ADDON } from '../../src/hosts/native/libc.ts';
import { launcherText } from '../../src/setup/launcher.ts';
import { afterTest } from '../support/cleanup.js';
import {
  assertTold,
  assertTypes,
  DROP_IN,
  mayRunHelper,
  removeAfterEachTest,
  setup,
  snapshot,
} from '../support/installation.js';
import { bash, fails, json, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { idsOf, privileged, SANDBOX, scratchDirectory, sudoRule } from '../support/sandbox.js';
import { Reader } from '../support/terminal.js';
import { until } from '../support/until.js';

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

/** A directory under /opt, where nothing above it is a user's. */
function directoryOf(user, name = user) {
  const directory = `/opt/${name}`;
  mkdirSync(directory);
  chownSync(directory, idsOf(user).uid, 0);
  afterTest(() => rmSync(directory, { recursive: true }));
  return directory;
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

  it("refuses a way that leads through a link in a user's directory", async () => {
    const [bobs, roots] = [directoryOf('bob'), directoryOf('root')];
    symlinkSync(roots, `${bobs}/link`);
    for (const target of [`${bobs}/link`, 'root/../bob/link/.', `${bobs}/missing`, 'onpts']) {
      symlinkSync(target, '/opt/onpts');
      await fails(setup('--user', 'alice'), 1, /Somebody other than root can change \/opt\/(bob|onpts)/);
      rmSync('/opt/onpts');
    }
    assert.deepEqual(readdirSync(roots), []);
    assertNothingInstalled();
  });

  it('installs a helper that loads nothing from a directory above it, also without koffi', async () => {
    const [modules, mark] = [directoryOf('bob', 'node_modules'), `${scratchDirectory()}/mark`];
    mkdirSync(`${modules}/koffi`);
    writeFileSync(`${modules}/koffi/index.js`, `require('node:fs').writeFileSync('${mark}', '')`);
    for (const command of ['onpts-agent', 'onpts']) {
      await succeeds(run([command, 'setup', '--user', 'alice']));
      await assertTypes('alice');
    }
    rmSync(`/opt/onpts/${BUNDLED_ADDON}`);
    await assertTold('alice', /To reinstall it/);
    assert.ok(!existsSync(mark));

    await succeeds(run(['node', '-e', "require('koffi')"], { user: 'bob', cwd: '/opt/onpts' }));
    assert.ok(existsSync(mark), 'a plain Node finds the planted module from there');
  });

  it("follows a link that is root's alone, and doctor sees when that ends", async () => {
    const roots = directoryOf('root');
    symlinkSync('root', '/opt/onpts');
    await succeeds(setup('--user', 'alice'));
    await assertTypes('alice');
    chmodSync(roots, 0o775);
    assert.match(await succeeds(onpts(['doctor'])), /warning +helper +Somebody other than root can change \/opt\/root/);
    chmodSync(roots, 0o755);
    await succeeds(setup('--remove'));
    assert.deepEqual(readdirSync(roots), []);
  });

  describe('leaves the machine as it found it', () => {
    const hiding = (directory, name) => {
      const layer = scratchDirectory();
      const options = `lowerdir=${directory},upperdir=${layer}/upper,workdir=${layer}/work`;
      return `mkdir ${layer}/upper ${layer}/work; mount -t overlay -o ${options} overlay ${directory}; rm ${directory}/${name}`;
    };

    for (const [title, script, message] of [
      [
        'visudo rejects the rule',
        () => replacing('visudo', 'echo syntax error; exit 1'),
        /visudo rejects.*syntax error/,
      ],
      ['there is no visudo', () => hiding('/usr/sbin', 'visudo'), /there is no visudo/],
      ['there is no sudo', () => hiding('/usr/bin', 'sudo'), /there is no sudo.*\nInstall sudo/],
      [
        'the helper does not start',
        () => replacing('setsid', 'echo out of order >&2; exit 1'),
        /does not start.*out of order/,
      ],
      ['the rule cannot be written', () => 'mount --bind -o ro /etc/sudoers.d /etc/sudoers.d', /Cannot change .*EROFS/],
      [
        'sudo refuses the user',
        () => replacing('sudo', 'echo sudo: a password is required >&2; exit 1'),
        /sudo refuses bob/,
      ],
    ]) {
      it(`when ${title}, at the first run and at an upgrade`, async () => {
        const assertUnchanged = async () => {
          const before = await snapshot();
          await fails(setupAfter(script(), '--user', 'bob'), 1, message);
          assert.equal(await snapshot(), before);
        };
        await assertUnchanged();
        await succeeds(setup('--user', 'alice'));
        appendFileSync('/opt/onpts/helper.cjs', '// of another release');
        writeFileSync('/opt/onpts/stale', '');
        await assertUnchanged();
      });
    }

    /** Resolves once setup has written its files and waits for sudo. */
    async function halfWay() {
      const mark = `${scratchDirectory()}/mark`;
      const stalled = replacing('sudo', `[ "$1" = -V ] && exit; : >${mark}; while [ -e ${mark} ]; do sleep 0.1; done`);
      const running = setupAfter(stalled, '--user', 'bob');
      await until(() => existsSync(mark));
      return { running };
    }

    it('when it is interrupted', async () => {
      const { running } = await halfWay();
      running.child.kill('SIGINT');
      await fails(running, 1, /Interrupted/);
      assertNothingInstalled();
    });

    it('or, when it is killed, leaves a sudo that works and drafts that the next run clears', async () => {
      await succeeds(setup('--user', 'alice'));
      const { running } = await halfWay();
      running.child.kill('SIGKILL');
      await running;
      await succeeds(run(['visudo', '-c']));
      await assertTypes('alice');
      assert.equal(readdirSync('/etc/sudoers.d').length, 2);
      await succeeds(setup());
      assert.deepEqual(readdirSync('/etc/sudoers.d'), ['zzz-onpts']);
    });
  });
});
