import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { tmux } from '../support/emulators.js';
import { arbitraryBytes } from '../support/payload.js';
import { fails, grant, json, run, succeeds } from '../support/run.js';
import { alicesShell, directoriesOf, gives, leavesNothing, runIn, startsRunning } from '../support/running.js';
import { needing, privileged, sudoRule } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { until } from '../support/until.js';

const overSsh = async (host, route, flags = []) => ({
  route,
  flags: ['-H', host, ...flags],
  env: { ONPTS_SSH: await sshCommand() },
});

/** Each gives the options of `runIn` that take that way to a shell of alice's, and the route that it must lead to. */
export const WAYS = {
  'as root': () => ({ route: 'root' }),
  'as root with --as': () => ({ route: 'root', flags: ['--as', 'alice'] }),
  'through the helper': async () => (await grant('alice'), { route: 'helper', user: 'alice' }),
  'by the master': () => ({ route: 'master', user: 'alice', flags: ['--via', 'master'] }),
  'by tmux': () => ({ route: 'tmux', user: 'alice', flags: ['--via', 'tmux'] }),
  'over ssh as root': () => overSsh('one', 'root'),
  'over ssh through the helper': async () => (await grant('alice'), overSsh('alice@one', 'helper')),
  'over ssh through sudo': () => (sudoRule('alice ALL = (ALL) NOPASSWD: ALL'), overSsh('alice@one', 'sudo')),
  'over ssh by the master': () => overSsh('alice@one', 'master', ['--via', 'master']),
  'over ssh by tmux': () => overSsh('alice@one', 'tmux', ['--via', 'tmux']),
};

export const USUAL_WAYS = ['through the helper'];

export function routeSuite(ways) {
  privileged('run', ['perl'], () => {
    for (const way of ways) {
      const needs = [/ssh/.test(way) && 'sshd', /helper|sudo/.test(way) && 'sudo', /master|tmux/.test(way) && 'tmux'];
      needing(...needs.filter(Boolean)).describe(way, () => {
        let options, shell;
        beforeEach(async () => {
          options = await WAYS[way]();
          shell = await alicesShell({ emulator: /master|tmux/.test(options.route) ? tmux('alice') : undefined });
        });
        const withFlags = (...flags) => ({ ...options, flags: [...flags, ...(options.flags ?? [])] });

        it('runs, interrupts and survives a kill', async () => {
          await gives(runIn(shell, 'whoami; echo err >&2; (exit 5)', options), 'alice\n', {
            status: 5,
            stderr: 'err\n',
          });

          const [{ route, stdout }] = (await json(runIn(shell, 'echo json', withFlags('--json')))).results;
          assert.deepEqual([route, stdout], [options.route, 'json\n']);

          const interrupted = runIn(shell, 'sleep 100', options);
          await startsRunning(shell, 'sleep');
          interrupted.child.kill('SIGINT');
          await gives(interrupted, '', { status: 130 });

          const killed = runIn(shell, 'sleep 100', options);
          await startsRunning(shell, 'sleep');
          killed.child.kill('SIGKILL');
          await until(() => directoriesOf(shell).length === 0);
          shell.press('\x03');
          await leavesNothing(shell);
        });

        it('takes --stdin and --tty, and gives a new shell its terminal', async () => {
          const input = arbitraryBytes(3_000_000, 2);
          const sum = await succeeds(run(['cksum'], { input }));
          await gives(runIn(shell, 'cksum', { ...withFlags('--stdin'), input }), sum);
          await gives(runIn(shell, 'test -t 1 && test -t 2 && (exit 4)', withFlags('--tty')), '', { status: 4 });
          await fails(runIn(shell, 'dash', options), 125, /started dash on .* the next run goes to it/);
          await gives(runIn(shell, 'echo $0', withFlags('--tty')), '');
          assert.match(await succeeds(runIn(shell, 'echo $0', options)), /dash\n$/);
        });

        if (!way.endsWith('as root')) return;
        it('holds the command up for a slow reader', async () => {
          const size = 40_000_000;
          const running = runIn(shell, `head -c ${size} /dev/zero`, options);
          running.child.stdout.pause();
          const { pid } = await startsRunning(shell, 'head');
          const written = () => Number(/wchar: (\d+)/.exec(readFileSync(`/proc/${pid}/io`, 'utf8'))[1]);
          let [last, stillLooks] = [0, 0];
          await until(() => {
            [last, stillLooks] = [written(), written() === last ? stillLooks + 1 : 0];
            return last > 1_000_000 && stillLooks > 60;
          });
          assert.ok(last < 3_000_000, `${last} bytes were taken in`);
          running.child.stdout.resume();
          assert.equal((await succeeds(running)).length, size);
        });
      });
    }
  });
}
