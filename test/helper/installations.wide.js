// The helper as other machines have it installed, or lack it.
import assert from 'node:assert/strict';
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { afterTest } from '../support/cleanup.js';
import { arbitraryBytes, MiB } from '../support/payload.js';
import { fails, grant, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { privileged, SANDBOX, scratchDirectory } from '../support/sandbox.js';
import { Reader } from '../support/terminal.js';

const HELPER = '/opt/onpts/helper';
const alice = (args, options) => onpts(args, { user: 'alice', ...options });

privileged('an ordinary user', ['sudo', 'su', 'tmux', 'cc'], () => {
  beforeEach(() => grant('alice'));

  it('works through the Perl agent where koffi is missing', async () => {
    await succeeds(run(['onpts-agent', 'setup']));
    assert.ok(!existsSync('/opt/onpts/koffi.node'));
    const reader = await Reader.start({ user: 'alice' });
    await succeedsQuietly(run(['onpts-agent', reader.number, 'text'], { user: 'alice' }));
    await reader.assertReceived('text\n');
  });

  describe('is told which command mends', () => {
    const assertTold = async (message, argv = ['onpts']) => {
      const reader = await Reader.start({ user: 'alice' });
      await fails(run([...argv, reader.number, 'text'], { user: argv.length > 1 ? 'root' : 'alice' }), 1, message);
      await reader.assertReceived('');
    };

    it('a missing set-up', async () => {
      await succeeds(onpts(['setup', '--remove']));
      await assertTold(/not set up.*\nRun this once: sudo \S*node \S*onpts.cjs setup/);
      assert.match((await alice(['doctor'])).stdout, /warning +privilege .*\n +Run this once/);
    });

    it('an outdated helper', async () => {
      const script = '/opt/onpts/helper.bundle.cjs';
      writeFileSync(script, readFileSync(script, 'utf8').replace('PROTOCOL_VERSION = 1', 'PROTOCOL_VERSION = 0'));
      await assertTold(/does not fit this onpts.*\nTo replace it, run: sudo .* setup/);
    });

    it('a missing sudo', async () => {
      const upper = scratchDirectory();
      const hide = `mkdir ${upper}/upper ${upper}/work; mount -t overlay -o lowerdir=/usr/bin,upperdir=${upper}/upper,workdir=${upper}/work overlay /usr/bin; rm /usr/bin/sudo`;
      await assertTold(/sudo, which is not installed/, [
        'unshare',
        '--mount',
        'sh',
        '-ec',
        `${hide}; exec setpriv --reuid alice --regid alice --init-groups onpts "$@"`,
        'sh',
      ]);
    });
  });

  it('has a copy of a Node from her home run as root, never the original', async () => {
    const home = `${SANDBOX}/home/alice/.nvm`;
    mkdirSync(home);
    afterTest(() => rmSync(home, { recursive: true, force: true }));
    copyFileSync(process.execPath, `${home}/node`);
    await succeeds(run(['chown', '-R', 'alice', home]));
    assert.match(await succeeds(run([`${home}/node`, `${SANDBOX}/bin/onpts`, 'setup'])), /Wrote \/opt\/onpts\/node/);
    assert.match(readFileSync(HELPER, 'utf8'), / \/opt\/onpts\/node \/opt\/onpts\/helper.cjs/);

    const reader = await Reader.start({ user: 'alice' });
    await succeedsQuietly(
      run([`${home}/node`, `${SANDBOX}/bin/onpts`, reader.number], { user: 'alice', input: arbitraryBytes(MiB) }),
    );
    await reader.assertReceived(arbitraryBytes(MiB));
  });
});
