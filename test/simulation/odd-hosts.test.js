// The real agent and the real helper for illumos, run on Linux with one trait of the other system put in.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { backendFor } from '../../src/backends/platforms.ts';
import { builtHelper } from '../../src/helper/locations.ts';
import { encodeGreeting, encodeRequest } from '../../src/helper/protocol.ts';
import { agentHost } from '../../src/hosts/agent/agent-host.ts';
import { START_PERL } from '../../src/hosts/agent/start-perl.ts';
import { startChild } from '../../src/hosts/child.ts';
import { afterTest } from '../support/cleanup.js';
import { run } from '../support/run.js';
import { idsOf, privileged, PROJECT, SANDBOX, scratchDirectory } from '../support/sandbox.js';
import { until } from '../support/until.js';

const FAILING_UNAME = '#include <errno.h>\nint uname(void *name) { errno = EOVERFLOW; return -1; }';

privileged('the agent where uname() fails, as on HP-UX with a long node name', ['cc', 'perl'], () => {
  async function connect(builtFor) {
    const library = join(scratchDirectory(), 'uname.so');
    execFileSync('cc', ['-shared', '-fPIC', '-o', library, '-xc', '-'], { input: FAILING_UNAME });
    const channel = startChild(['/bin/sh', '-c', START_PERL], { LD_PRELOAD: library }, true);
    channel.write(Buffer.from(`$^O = '${builtFor}';\n`));
    const host = await agentHost('odd', channel, { silenceMs: 30_000 });
    afterTest(() => host.disconnect());
    return host;
  }

  for (const [builtFor, platform] of [
    ['hpux', 'hpux'],
    ['solaris', 'illumos'],
  ]) {
    it(`connects if Perl was built for ${builtFor}`, async () => {
      const host = await connect(builtFor);
      assert.deepEqual([(await backendFor(host)).platform, host.facts.uid], [platform, process.geteuid()]);
      assert.equal((await host.run(['echo', 'works'])).stdout.toString(), 'works\n');
    });
  }

  it('names the cause on Linux, whose ioctl numbers depend on the processor', async () => {
    await assert.rejects(backendFor(await connect('linux')), { code: 'UNSUPPORTED', message: /uname.*EOVERFLOW/ });
  });
});

/** What a stock syslog.conf of illumos writes to /var/adm/messages: `*.err;kern.debug;daemon.notice;mail.crit`. */
function isKept(priority) {
  const [KERN, MAIL, DAEMON, CRIT, ERR, NOTICE, DEBUG] = [0, 2, 3, 2, 3, 5, 7];
  return priority % 8 <= ({ [KERN]: DEBUG, [DAEMON]: NOTICE, [MAIL]: CRIT }[priority >> 3] ?? ERR);
}

privileged('the helper for illumos', ['logger', 'perl'], () => {
  it('writes its audit record at a priority that the stock systems keep', async () => {
    const [name, { uid, gid }] = ['pts/9876', idsOf('alice')];
    const opening = encodeRequest({ kind: 'open', id: 1, opening: { name, identity: '0:0' } });
    await run(['node', join(PROJECT, 'dist', builtHelper('illumos'))], {
      env: { SUDO_USER: 'alice', SUDO_UID: uid, SUDO_GID: gid },
      input: Buffer.concat([encodeGreeting(), opening]),
    });
    const record = new RegExp(`^<(\\d+)>.*onpts: user=alice .*terminal=${name} bytes=0`, 'm');
    const [, priority] = await until(() => record.exec(readFileSync(`${SANDBOX}/syslog`, 'utf8')));
    assert.ok(isKept(Number(priority)), `priority ${priority} reaches no file`);
  });
});
