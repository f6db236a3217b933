// What a user who cannot start the helper is told, and that the advice works.
import assert from 'node:assert/strict';
import { chmodSync, writeFileSync } from 'node:fs';
import { addAccount, assertTold, assertTypes, paste, removeAfterEachTest, setup } from '../support/installation.js';
import { bash, fails, json, onpts, run, succeeds } from '../support/run.js';
import { as, privileged, SANDBOX, scratchDirectory, sudoRule } from '../support/sandbox.js';

const ALICE = ['setpriv', '--reuid=alice', '--regid=alice'];

privileged('a user who cannot start the helper', ['sudo', 'visudo', 'sg'], () => {
  removeAfterEachTest();

  it("gets a command that runs where sudo's PATH lacks onpts", async () => {
    sudoRule('Defaults secure_path=/usr/sbin:/usr/bin:/sbin:/bin\nalice ALL = (ALL) NOPASSWD: ALL');
    const install = `mount -t tmpfs -o mode=755 bin /usr/local/bin; ln -s ${SANDBOX}/bin/onpts /usr/local/bin`;
    const script = `PATH=/usr/local/bin:$PATH; ! sudo onpts setup; sh -c "$(onpts setup 2>&1 | sed -n 's/^Run: //p')"`;
    const command = [
      'unshare',
      '--mount',
      'sh',
      '-ec',
      `${install}; exec "$@"`,
      'sh',
      ...as('alice', ['sh', '-c', script]),
    ];
    assert.match(await succeeds(run(command)), /Granted: alice\./);
  });

  it('is told that nothing is set up', async () => {
    assert.match(await paste(await assertTold('alice', /is not set up here/)), /Granted: carol\./);
    await assertTypes('carol');
  });

  it('is told that she has no grant, with her name in the command', async () => {
    await succeeds(setup('--user', 'bob'));
    await paste(await assertTold('alice', /has not been granted.*\n.* --user alice\n/));
    await assertTypes('alice');
  });

  it('has an unusual name quoted in it', async () => {
    await succeeds(setup('--user', 'bob'));
    const id = addAccount("CORP\\o'brien", 4000);
    const login = ['setpriv', `--reuid=${id}`, `--regid=${id}`, '--init-groups'];
    const { stdout } = await run([...login, 'onpts', 'doctor']);
    await paste(/An admin grants it with.*/.exec(stdout)[0]);
    assert.equal((await json(setup('--list', '--json'))).at(-1).name, "CORP\\o'brien");
  });

  it('is told to log in again, but only for a group that has a grant', async () => {
    const oldLogin = [...ALICE, '--groups=alice'];
    await succeeds(setup('--user', 'bob'));
    await assertTold('alice', /has not been granted/, oldLogin);
    await succeeds(setup('--group', 'staff'));
    await assertTold('alice', /the group staff has a grant, but you joined it after.*\nLog in again/, oldLogin);
    await assertTypes('alice');
  });

  for (const [sandbox, login] of [
    ['a user namespace', [...ALICE, '--init-groups', 'unshare', '--user', '--map-current-user']],
    ['the "no new privileges" flag', [...ALICE, '--init-groups', '--no-new-privs']],
  ]) {
    it(`is told of a sandbox: ${sandbox}`, async () => {
      await succeeds(setup('--user', 'alice'));
      await assertTold(
        'alice',
        new RegExp(`sandbox around this process has disarmed: ${sandbox}.*\nRun onpts outside`),
        login,
      );
    });
  }

  it('is told that the helper is outdated', async () => {
    await succeeds(setup('--user', 'alice'));
    writeFileSync('/opt/onpts/helper.cjs', `console.log('{"kind":"hello","protocol":0,"release":"0.0.1"}')`);
    await paste(await assertTold('alice', /does not fit this onpts.\nTo replace it/));
    await assertTypes('alice');
  });

  for (const [damage, inflict] of [
    ['a broken file', () => writeFileSync('/opt/onpts/helper.bundle.cjs', 'broken(')],
    ['a launcher that cannot be run', () => chmodSync('/opt/onpts/helper', 0o644)],
  ]) {
    it(`is told to reinstall after ${damage}`, async () => {
      await succeeds(setup('--user', 'alice'));
      inflict();
      await paste(await assertTold('alice', /The helper does not start.*\nTo reinstall it/));
      await assertTypes('alice');
    });
  }

  it('is not told to reinstall when sudo itself is broken', async () => {
    await succeeds(setup('--user', 'alice'));
    const rules = `${scratchDirectory()}/sudoers`;
    await succeeds(bash(`cp /etc/sudoers ${rules}; chmod 666 ${rules}`));
    const login = ['unshare', '--mount', 'sh', '-ec', `mount --bind ${rules} /etc/sudoers; exec "$@"`, 'sh'];
    await assertTold('alice', /^sudo itself fails.*\nTo try it alone, run: sudo -l/, [...login, ...as('alice', [])]);
  });

  it('is not told to reinstall when root may not lift a limit', async () => {
    await succeeds(setup('--user', 'alice'));
    const limited = ['prlimit', '--nofile=200', 'setpriv', '--bounding-set=-sys_resource', ...as('alice', [])];
    sudoRule('Defaults rlimit_nofile=200');
    await assertTold('alice', /within the limits of this process.*\nSee them with: ulimit -a/, limited);
  });

  for (const [expired, options] of [
    ['account', ['--expiredate', '1']],
    ['password', ['--lastday', '1', '--maxdays', '1', '--inactive', '1']],
  ]) {
    it(`is not sent for a grant that she has, when her ${expired} has expired`, async () => {
      addAccount('dave', 4000);
      await succeeds(run(['chage', ...options, 'dave']));
      assert.match((await setup('--user', 'dave')).stderr, /the grant is not proved: .*(account|expired)/i);
      assert.match(await paste(await assertTold('dave', /^sudo turns your account away/)), /1970/);
      await succeeds(run(['chage', '--expiredate', '-1', '--maxdays', '-1', 'dave']));
      await assertTypes('dave');
    });
  }

  it('keeps her options in the command when she runs setup without root', async () => {
    const { stderr } = await fails(onpts(['setup', '--group', 'staff'], { user: 'alice' }), 1, /only root/);
    assert.match(await paste(stderr), /Granted: the group staff\./);
  });
});
