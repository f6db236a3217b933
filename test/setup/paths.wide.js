// What runs as root lies where only root can change it.
import assert from 'node:assert/strict';
import { chmodSync, chownSync, existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { BUNDLED_ADDON } from '../../src/hosts/native/libc.ts';
import { afterTest } from '../support/cleanup.js';
import { assertTold, assertTypes, removeAfterEachTest, setup } from '../support/installation.js';
import { fails, onpts, run, succeeds } from '../support/run.js';
import { idsOf, privileged, scratchDirectory } from '../support/sandbox.js';

const assertNothingInstalled = () =>
  assert.deepEqual([['/opt/onpts', '/etc/sudoers.onpts'].filter(existsSync), readdirSync('/etc/sudoers.d')], [[], []]);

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
});
