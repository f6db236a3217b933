// The real playbook, run on this machine with the uname, zonename and read-only /usr of another system. The package is
// synthetic: a script that records how it is called.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, readlinkSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterTest } from '../support/cleanup.js';
import { run } from '../support/run.js';
import { privileged, PROJECT, scratchDirectory } from '../support/sandbox.js';

const VERSION = '9.9.9';
const INSTALLED = `/opt/onpts-${VERSION}`;

function writeScript(path, text, interpreter = '/bin/sh') {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `#!${interpreter}\n${text}\n`, { mode: 0o755 });
}

/** `nodeIn` is the directory of the system's Node. What the play writes to /usr/bin lands in `usrBin`. */
function machine({ uname, zone = 'global', usr = 'rw', nodeIn }) {
  const directory = scratchDirectory();
  const at = (name) => join(directory, name);
  const playbook = readFileSync(join(PROJECT, 'packaging/ansible/onpts.yml'), 'utf8');
  writeFileSync(at('onpts.yml'), playbook.replace('@VERSION@', VERSION));
  writeScript(at('bin/uname'), `echo '${uname}'`);
  writeScript(at('bin/zonename'), `echo ${zone}`);
  mkdirSync(at('work'));
  const command = `[ "$1" = --version ] && echo 'onpts ${VERSION}' && exit
    [ -f ${at('calls')} ] && echo 'Nothing to change.'; echo "$0 $*" >${at('calls')}`;
  writeScript(at(`onpts-${VERSION}/bin/onpts`), command, '/usr/bin/env system-node');
  execFileSync('tar', ['-czf', `onpts-${VERSION}-illumos.tar.gz`, `onpts-${VERSION}`], { cwd: directory });
  if (nodeIn) writeScript(join(nodeIn, 'system-node'), 'exec sh "$@"');
  afterTest(() => {
    for (const path of [INSTALLED, ...(nodeIn ? [dirname(nodeIn)] : [])])
      rmSync(path, { recursive: true, force: true });
  });

  const variables = { onpts_users: ['alice'], ansible_become: false, ansible_python_interpreter: '/usr/bin/python3' };
  // Ansible refuses the non-blocking streams that Node gives a child.
  const script = `mount -t overlay -o ${usr},lowerdir=/usr/bin,upperdir=bin,workdir=work overlay /usr/bin &&
    ansible-playbook -c local -i host, -e "$1" onpts.yml >log 2>&1 </dev/null; cat log`;
  const argv = ['unshare', '--mount', 'sh', '-c', script, 'sh', JSON.stringify(variables)];
  return {
    usrBin: at('bin'),
    play: async () => (await run(argv, { cwd: directory, env: { HOME: directory } })).stdout,
    lastCall: () => (existsSync(at('calls')) ? readFileSync(at('calls'), 'utf8').trim() : null),
  };
}

privileged('the playbook on simulated systems', ['ansible-playbook'], function () {
  this.timeout(240_000);
  const SMARTOS = { uname: 'SunOS joyent_20260108T000000Z i86pc', usr: 'ro' };

  it('links into /opt/tools/bin in the global zone of SmartOS, and changes nothing the second time', async () => {
    const { play, lastCall } = machine({ ...SMARTOS, nodeIn: '/opt/tools/bin' });
    assert.match(await play(), /changed=[1-9].*failed=0/);
    assert.equal(lastCall(), '/opt/tools/bin/onpts setup --user=alice');
    assert.match(await play(), /changed=0 .*failed=0/);
  });

  it('links into /opt/local/bin in a zone, and grants nobody there', async () => {
    const { play, lastCall } = machine({ ...SMARTOS, zone: 'web', nodeIn: '/opt/local/bin' });
    assert.match(await play(), /failed=0/);
    assert.deepEqual([readlinkSync('/opt/local/bin/onpts'), lastCall()], [`${INSTALLED}/bin/onpts`, null]);
  });

  it('asks for pkgsrc on a SmartOS that has no place for the command', async () => {
    assert.match(await machine(SMARTOS).play(), /Install pkgsrc[^]*changed=0 .*failed=1/);
  });

  it('links into /usr/bin on OmniOS, and finds its Node', async () => {
    const { play, lastCall } = machine({ uname: 'SunOS omnios-r151054-6ad70ba62c i86pc', nodeIn: '/opt/ooce/bin' });
    assert.match(await play(), /failed=0/);
    assert.equal(lastCall(), '/usr/bin/onpts setup --user=alice');
  });

  for (const uname of [
    'HP-UX U ia64',
    'AIX 7 00F84C0C4C00',
    'FreeBSD FreeBSD 14.1-RELEASE GENERIC amd64',
    'SunOS 11.4.0.15.0 i86pc',
    'SunOS Generic_147148-26 i86pc',
  ]) {
    it(`skips ${uname}`, async () => {
      const { play, usrBin } = machine({ uname });
      assert.match(await play(), /ok=1 +changed=0 .*failed=0/);
      assert.deepEqual([readdirSync(usrBin).sort(), existsSync(INSTALLED)], [['uname', 'zonename'], false]);
    });
  }
});
