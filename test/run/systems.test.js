// What the manuals of HP-UX, ksh88 and old Perls say, imitated on Linux.
import assert from 'node:assert/strict';
import { chmodSync, chownSync, copyFileSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { localHost } from '../../src/hosts/local.ts';
import { Collector } from '../../src/operations/run/collector.ts';
import { bourneScript } from '../../src/operations/run/scripts/bourne.ts';
import { afterTest } from '../support/cleanup.js';
import { gives } from '../support/running.js';
import { idsOf, privileged, scratchDirectory } from '../support/sandbox.js';
import { Terminal } from '../support/terminal.js';
import { runHere, typeThere } from './shells.js';

describe('the script for sh', () => {
  it('has none of the syntax that ksh88 lacks', () => {
    for (const output of [undefined, { out: '/b.out', err: '/b.err' }]) {
      const { files } = bourneScript({ command: ':', base: '/b', output, input: '/b.in', shown: [] }, 'sh');
      const text = Object.values(files).join('');
      for (const lacking of [
        /\$\(\(/,
        /\s!\s/,
        /\blocal\b/,
        /[\s=]\$'/,
        /\$\{\w+(\/|:\d)/,
        /\bbuiltin\b/,
        /<<<|&>|<\(/,
      ])
        assert.doesNotMatch(text, lacking);
    }
  });
});

privileged('run on other systems', ['perl'], () => {
  it('works in a shell whose `command` is no builtin', async () => {
    const cwd = scratchDirectory();
    copyFileSync('/bin/bash', join(cwd, 'ksh'));
    const shell = await Terminal.running([join(cwd, 'ksh'), '--norc'], { cwd });
    await shell.shows('ready> ');
    writeFileSync(join(cwd, 'command'), '#!/bin/sh\n"$@"\n', { mode: 0o755 });
    await typeThere(shell, 'PATH=$PWD:$PATH; enable -n command');
    await gives(runHere(shell, 'cd /usr; (exit 3)'), '', { status: 3 });
    await gives(runHere(shell, 'pwd; exit 4'), '/usr\n', { status: 4 });
  });

  describe('the collector', () => {
    const BIN = 2;
    /** Has it set up as alice, below a root of its own whose /tmp has that owner and mode. */
    async function setUp({ owner = 0, mode = 0o1777, trusted = [0], prelude = '' }) {
      const root = scratchDirectory();
      mkdirSync(join(root, 'tmp'));
      chownSync(join(root, 'tmp'), owner, owner);
      chmodSync(join(root, 'tmp'), mode);
      const host = await localHost(true);
      const start = (argv) => {
        const channel = host.start(argv);
        channel.write(Buffer.from(`${prelude}\n`));
        return channel;
      };
      const collector = new Collector({ ...host, start });
      afterTest(() => collector.close(5000));
      const { uid, gid } = idsOf('alice');
      const fields = [process.pid, '/dev/null', 'ab', 'onpts-1-ab', uid, gid, root, trusted.join(' '), '/tmp', '', ''];
      const answer = await collector.request('open', fields.join('\0')).catch(({ message }) => message);
      return { answer, made: readdirSync(join(root, 'tmp')) };
    }

    it('takes a sticky /tmp that belongs to bin, where the system trusts bin', async () => {
      assert.deepEqual(await setUp({ owner: BIN, trusted: [0, BIN] }), { answer: '/tmp', made: ['onpts-1-ab'] });
      const { answer, made } = await setUp({ owner: BIN });
      assert.match(answer, /\/tmp: it belongs to user 2/);
      assert.deepEqual(made, []);
    });

    it('names the remedy for a /tmp of mode 0777', async () => {
      const { answer, made } = await setUp({ owner: BIN, trusted: [0, BIN], mode: 0o777 });
      assert.match(answer, /"chmod \+t \/tmp"/);
      assert.deepEqual(made, []);
    });

    it('makes nothing, and names the Perl that it needs, if it could become root again', async () => {
      // As in Perl 5.6, which leaves the saved id at 0.
      const prelude = 'use POSIX (); *POSIX::setuid = sub { $< = $_[0] };';
      const { answer, made } = await setUp({ prelude });
      assert.match(answer, /cannot give up root .* Perl 5\.8\.3 or later/);
      assert.deepEqual(made, []);
    });
  });
});
