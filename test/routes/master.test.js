import assert from 'node:assert/strict';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterTest } from '../support/cleanup.js';
import { tmux, xterm } from '../support/emulators.js';
import { arbitraryBytes, KiB, MiB } from '../support/payload.js';
import { bash, json, onpts, run, succeeds } from '../support/run.js';
import { as, needing, privileged, PROJECT, scratchDirectory, unprivileged } from '../support/sandbox.js';
import { assertSameBytes, Reader } from '../support/terminal.js';
import { until } from '../support/until.js';
import { arrivalSuite } from './arrival.js';
import { copyModeTest, writingSuite } from './writing.js';

const bob = (args, options) => onpts(args, { user: 'bob', ...options });

unprivileged(
  'the route master',
  ['tmux'],
  () => {
    writingSuite('master', () => tmux('bob'));
    copyModeTest('master');
    arrivalSuite('master', 'bob', () => tmux('bob'), { modes: ['line'] });

    needing('xterm', 'Xvfb').it('brings 1 MiB to a real xterm, by the choice of the chooser', async () => {
      const reader = await Reader.start({ emulator: await xterm('bob') });
      const { results } = await json(bob(['--json', reader.number], { input: arbitraryBytes(MiB) }));
      assert.equal(results[0].route, 'master');
      await until(() => reader.received().length >= MiB);
      assertSameBytes(reader.received(), arbitraryBytes(MiB));
    });

    it('changes no flag of the descriptor that it shares', async () => {
      const emulator = tmux('bob');
      const reader = await Reader.start({ emulator, held: true });
      const directory = `/proc/${emulator.tell('display', '-p', '#{pid}')}`;
      const master = readdirSync(`${directory}/fd`).find((fd) => /ptmx/.test(readlinkSync(`${directory}/fd/${fd}`)));
      const flags = () => /flags:.*/.exec(readFileSync(`${directory}/fdinfo/${master}`, 'utf8'))[0];
      const before = flags();
      const sending = bob(['--via', 'master', reader.number], { input: arbitraryBytes(64 * KiB) });
      await until(() => sending.output.stderr.includes('Waiting'));
      assert.equal(flags(), before);
      reader.release();
      await succeeds(sending);
      assert.equal(flags(), before);
    });

    it('runs the demo', async () => {
      const { stdout } = await run(['npm', 'run', 'demo', '--ignore-scripts'], {
        cwd: PROJECT,
        env: { PATH: process.env.PATH },
      });
      assert.match(stdout, /\$ onpts \d+ whoami[^]*demo\$ whoami\n +\w+\n/);
    });
  },
  { copiesDescriptors: true },
);

privileged('under Yama', ['tmux', 'strace'], () => {
  /** The kernel's own setting stays as it is. Only the sandbox sees this one. */
  async function pretendYama(scope) {
    await succeeds(
      bash(
        `mount -t tmpfs yama /proc/sys/kernel && cd /proc/sys/kernel && mkdir yama && echo ${scope} >yama/ptrace_scope`,
      ),
    );
    afterTest(() => succeeds(run(['umount', '/proc/sys/kernel'])));
  }

  for (const [scope, user, route] of [
    [0, 'bob', 'master'],
    [1, 'bob', 'tmux'],
    [3, 'root', 'root'],
  ]) {
    it(`with ptrace_scope ${scope}, a long send of ${user} takes ${route}, and tries no copy that would be logged`, async () => {
      const reader = await Reader.start({ emulator: tmux(user) });
      await pretendYama(scope);
      const trace = join(scratchDirectory(), 'trace');
      const strace = ['strace', '-f', '--seccomp-bpf', '-o', trace, '-e', 'trace=pidfd_getfd'];
      const input = arbitraryBytes(20 * KiB);
      const { results } = await json(run([...strace, ...as(user, ['onpts', '--json', reader.number])], { input }));
      assert.deepEqual([results[0].route, readFileSync(trace, 'utf8').includes('pidfd_getfd(')], [route, scope === 0]);
      await reader.assertReceived(input);
    });
  }
});
