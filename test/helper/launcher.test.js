// What a caller cannot do to the root process that sudo starts for her.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { frame } from '../../src/core/frames.ts';
import { encodeGreeting } from '../../src/helper/protocol.ts';
import { grantForSuite } from '../support/installation.js';
import { fails, run, succeeds } from '../support/run.js';
import { idsOf, privileged, scratchDirectory, sudoRule } from '../support/sandbox.js';
import { kill, processes, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const HELPER = '/opt/onpts/helper';
const helperProcess = () => processes().find(({ args }) => args.includes('helper.cjs') && !args.startsWith('env'));

privileged('an ordinary user', ['sudo', 'su', 'tmux', 'cc'], () => {
  grantForSuite('alice');

  describe('the helper', () => {
    it("takes nothing from the caller's environment or directory", async () => {
      sudoRule('Defaults !env_reset, env_keep += "NODE_OPTIONS BASH_ENV ENV"');
      const cwd = scratchDirectory();
      const trap = `#!/bin/sh\ntouch ${cwd}/sprung\n`;
      for (const name of ['env', 'setsid', 'node', 'id', 'logger', 'perl'])
        writeFileSync(join(cwd, name), trap, { mode: 0o755 });
      writeFileSync(join(cwd, 'preload.cjs'), `require('fs').writeFileSync('${cwd}/sprung', '')`);
      const env = {
        NODE_OPTIONS: `--require ${cwd}/preload.cjs`,
        PATH: `${cwd}:/usr/bin:/bin`,
        LD_PRELOAD: 'libm.so.6',
        BASH_ENV: `${cwd}/env`,
        SUDO_UID: '0',
        SUDO_USER: 'root',
      };
      const helper = run(['sudo', '-n', HELPER], { user: 'alice', cwd, env, input: 'open' });
      await until(
        () => helper.output.stdout.includes('hello'),
        () => helper.output.stderr,
      );

      const { pid } = helperProcess();
      const variables = readFileSync(`/proc/${pid}/environ`, 'utf8').split('\0').filter(Boolean).sort();
      assert.deepEqual(variables.slice(1), [`SUDO_UID=${idsOf('alice').uid}`, 'SUDO_USER=alice']);
      assert.match(variables[0], /^PATH=\/usr\/bin:/);
      assert.equal(readlinkSync(`/proc/${pid}/cwd`), '/');
      helper.child.stdin.end(encodeGreeting());
      await succeeds(helper);
      assert.ok(!existsSync(join(cwd, 'sprung')));
    });

    it('cannot be given arguments or variables', async () => {
      await fails(run(['sudo', '-n', HELPER, '--inspect'], { user: 'alice' }), 1, /password is required/);
      await fails(run(['sudo', '-n', 'SUDO_UID=0', HELPER], { user: 'alice' }), 1, /not allowed to set/);
    });

    for (const usePty of ['use_pty', '!use_pty']) {
      it(`opens no port at SIGUSR1, with ${usePty}`, async () => {
        sudoRule(`Defaults ${usePty}`);
        const cwd = scratchDirectory();
        const terminal = await Terminal.running(
          [
            'sh',
            '-c',
            `mkfifo in; sudo -n ${HELPER} <in | cat & exec 3>in; read _; echo junk >&3; exec 3>&-; wait; exec cat`,
          ],
          { user: 'alice', cwd },
        );
        await terminal.shows('hello');
        const { pid } = helperProcess();
        const threads = () => readdirSync(`/proc/${pid}/task`).length;
        const before = threads();
        const sudo = processes().find(({ command }) => command === 'sudo');
        await succeeds(run(['sh', '-c', `kill -USR1 ${sudo.pid}; sleep 0.7`], { user: 'alice' }));

        const sockets = ['tcp', 'tcp6'].flatMap((table) =>
          existsSync(`/proc/net/${table}`) ? readFileSync(`/proc/net/${table}`, 'utf8').split('\n') : [],
        );
        const links = readdirSync(`/proc/${pid}/fd`).map((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`));
        assert.deepEqual(
          sockets.filter((line) => links.includes(`socket:[${line.trim().split(/\s+/)[9]}]`)),
          [],
        );
        assert.equal(threads(), before);
        assert.doesNotMatch(terminal.screen, /Debugger/);
        kill(pid);
      });
    }

    for (const [title, input, code] of [
      ['text', 'whoami\n', 'BAD_REQUEST'],
      ['an oversized message', Buffer.concat([encodeGreeting(), Buffer.of(0, 1, 0, 6)]), 'BAD_REQUEST'],
      ['an unknown version', frame(Buffer.from('onpts 99')), 'HELPER_OUTDATED'],
    ]) {
      it(`refuses ${title} without waiting for more`, async () => {
        const helper = run(['sudo', '-n', HELPER], { user: 'alice', input: 'open' });
        helper.child.stdin.write(input);
        const { status, stdout } = await helper;
        assert.deepEqual([status, JSON.parse(stdout.trim().split('\n').at(-1)).error.code], [1, code]);
      });
    }
  });
});
