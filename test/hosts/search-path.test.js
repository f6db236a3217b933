// Root runs nothing from a directory that an ordinary user can write to. Each test has a /usr/local of its own.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync, existsSync, mkdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { localHost } from '../../src/hosts/local.ts';
import { sshHost } from '../../src/hosts/ssh.ts';
import { afterTest } from '../support/cleanup.js';
import { fails, json, onpts } from '../support/run.js';
import { idsOf, needing, privileged, SANDBOX, scratchDirectory } from '../support/sandbox.js';
import { standInSsh } from '../support/sshd.js';

const BIN_UID = 2;

function mount(...args) {
  execFileSync('mount', args);
  afterTest(() => execFileSync('umount', ['--lazy', args.at(-1)]));
}

function program(path, script) {
  writeFileSync(path, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
}

function overSsh(ONPTS_SSH) {
  process.env.ONPTS_SSH = ONPTS_SSH;
  afterTest(() => delete process.env.ONPTS_SSH);
  return sshHost('far', { timeoutMs: 30_000 });
}

async function finds(connecting, name) {
  const host = await connecting;
  const { status } = await host.run([name]).finally(() => host.disconnect());
  return status === 0;
}

privileged('the search path', ['mount', 'unshare'], () => {
  beforeEach(() => {
    mount('-t', 'tmpfs', '-o', 'mode=755', 'local', '/usr/local');
    mkdirSync('/usr/local/bin');
    program('/usr/local/bin/added', 'true');
  });

  function linkElsewhere() {
    const open = scratchDirectory();
    mkdirSync(`${open}/bin`);
    program(`${open}/bin/added`, 'true');
    rmSync('/usr/local/bin', { recursive: true });
    symlinkSync(`${open}/bin`, '/usr/local/bin');
  }

  for (const [title, prepare, isSearched] of [
    ['belongs to root', () => {}, true],
    ['belongs to bin, as on HP-UX', () => chownSync('/usr/local/bin', BIN_UID, BIN_UID), true],
    ['is open to all, as on HP-UX 11i v1', () => chmodSync('/usr/local/bin', 0o777), false],
    ['is open to its group', () => chmodSync('/usr/local/bin', 0o2775), false],
    ['belongs to a user', () => chownSync('/usr/local/bin', idsOf('bob').uid, 0), false],
    ['lies in an open directory', () => chmodSync('/usr/local', 0o777), false],
    ['is a link into an open directory', linkElsewhere, false],
  ]) {
    it(`of root ${isSearched ? 'has' : 'lacks'} a /usr/local/bin that ${title}`, async () => {
      prepare();
      const hosts = [() => localHost(true), () => localHost(false), () => overSsh(standInSsh())];
      for (const connect of hosts) assert.equal(await finds(connect(), 'added'), isSearched, String(connect));
    });
  }

  it('of an ordinary user has an open /usr/local/bin', async () => {
    chmodSync('/usr/local/bin', 0o777);
    assert.ok(await finds(overSsh('f() { exec setpriv --reuid=bob /bin/sh -c "$4"; }; f'), 'added'));
  });

  it("leaves an ordinary user's own settings for programs that ask, and root's for none", async () => {
    const login = (user) => `f() { LC_ALL=POSIX OWN=setting exec setpriv --reuid=${user} /bin/sh -c "$4"; }; f`;
    const [users, roots] = [await overSsh(login('bob')), await overSsh(login('root'))];
    afterTest(() => Promise.all([users.disconnect(), roots.disconnect()]));
    const seen = async (env) => String((await users.run(['sh', '-c', 'echo $LC_ALL $OWN'], { env })).stdout);
    assert.deepEqual([await seen(users.environment), await seen(undefined)], ['POSIX setting\n', 'C\n']);
    assert.equal(roots.environment, undefined);
  });

  for (const shell of ['bash', 'ksh', 'zsh', 'tcsh', 'fish']) {
    needing(shell).it(`is the same behind a login shell that is ${shell}`, async () => {
      assert.ok(await finds(overSsh(`f() { HOME=${SANDBOX}/tmp exec ${shell} -c "$4"; }; f`), 'added'));
    });
  }

  needing('ksh').it('is the same where /bin/sh is ksh, as on illumos', async () => {
    const ssh = `f() { eval "exec ksh \${4#/bin/sh}"; }; f`;
    assert.ok(await finds(overSsh(ssh), 'added'));
    chmodSync('/usr/local/bin', 0o777);
    assert.ok(!(await finds(overSsh(ssh), 'added')));
  });

  describe('on a host whose system has no Perl', () => {
    const env = { ONPTS_SSH: standInSsh() };
    let perl, sprung;
    beforeEach(() => {
      const directory = scratchDirectory();
      [perl, sprung] = [join(directory, 'perl'), join(directory, 'sprung')];
      execFileSync('cp', ['/usr/bin/perl', perl]);
      mount('--bind', '/dev/null', realpathSync('/usr/bin/perl'));
    });

    it('says what to install', () =>
      fails(onpts(['list', '-H', 'far'], { env }), 1, /^Cannot connect: .*Install the package perl\. \(far\)\n$/));

    it("leads to HP-UX's Perl, and past one that anybody could have put before it", async () => {
      chmodSync('/usr/local/bin', 0o777);
      program('/usr/local/bin/perl', `: >${sprung}`);
      await fails(onpts(['list', '-H', 'far'], { env }), 1, /Perl is only in \/usr\/local\/bin, which others/);

      mkdirSync('/opt/perl/bin', { recursive: true });
      afterTest(() => rmSync('/opt/perl', { recursive: true }));
      symlinkSync(perl, '/opt/perl/bin/perl');
      execFileSync('chown', ['-R', String(BIN_UID), '/opt/perl']);
      assert.deepEqual(await json(onpts(['list', '--json', '-H', 'far'], { env })), []);
      assert.ok(!existsSync(sprung));
    });

    it('names a module that its Perl lacks', async () => {
      const ONPTS_SSH = `f() { head -c 2000 | { echo 'BEGIN { @INC = () }'; cat; } | ${perl}; }; f`;
      await fails(onpts(['list', '-H', 'far'], { env: { ONPTS_SSH } }), 1, /Perl lacks its module strict there/);
    });
  });
});
