// Any one look or system call fails. No run may then allow what it would have refused, interrupt a busy shell, report
// the end of a command that runs, or succeed with bytes missing. SEED chooses the faults.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { linuxScanner } from '../../src/backends/linux/scanner.ts';
import { findOrigin } from '../../src/core/origin.ts';
import { cd } from '../../src/operations/cd/cd.ts';
import { keys } from '../../src/operations/keys/keys.ts';
import { send } from '../../src/operations/send/send.ts';
import { occupiedReader } from '../contract/linux-world.js';
import { afterTest } from '../support/cleanup.js';
import { tmux } from '../support/emulators.js';
import { arbitraryBytes } from '../support/payload.js';
import { run, succeeds } from '../support/run.js';
import { needing, privileged } from '../support/sandbox.js';
import { assertSameBytes, kill, processes, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';
import { FaultyHost } from './faulty-host.js';
import { relayToRoot } from './relay.js';

const ROOT = { uids: [0, 0, 0, 0] };
/** Long enough for several looks. */
const WAIT_MS = 120;

const FILL_QUEUE = 'sysopen T, $ARGV[0], 0402 or die; ioctl T, 0x5412, $byte = "x" or die for 1 .. 4200';

const REFUSED = {
  'a root process on it': () => occupiedReader({ user: 'alice' }, ROOT),
  'a root descendant': () => occupiedReader({ user: 'alice' }, { ...ROOT, link: 'descendant' }),
  'a process with a capability': () => occupiedReader({ user: 'alice' }, { privileged: true }),
  'a root holder': () => occupiedReader({ user: 'alice' }, { ...ROOT, link: 'holder' }),
  async 'a root holder whose first thread has exited'() {
    const reader = await occupiedReader({ user: 'alice' }, { ...ROOT, link: 'holder', twist: 'leader-exits' });
    await until(() => /\) Z/.test(readFileSync(`/proc/${reader.occupantPid}/stat`, 'utf8')));
    return reader;
  },
  async 'a root holder of /dev/tty'() {
    const reader = await Reader.start({ user: 'alice', before: 'setsid -f sleep 602 </dev/tty >/dev/null 2>&1' });
    const { pid } = await until(() => processes().find(({ args }) => args.startsWith('sleep 602')));
    afterTest(() => kill(pid));
    return reader;
  },
  'a relay to a root process': async () => (await relayToRoot()).outer,
};

/** Each keeps the shell busy until it is interrupted. */
const BUSY = [
  ['dash', 'sleep 600 & wait'],
  ['dash', 'x=$(sleep 600)'],
  ['bash', 'sleep 600'],
];

/** `faultsEach` is how many faults to try in each situation. They are spread evenly over all that can fail there. */
export function faultSuite(faultsEach) {
  /** Runs `attempt` without a fault, and then with each. It is given the option `reach`. */
  async function withEachFault(attempt, share = 1) {
    const healthy = new FaultyHost();
    await attempt({ reach: healthy.reach }, true);
    assert.ok(healthy.count > 0);
    const numRuns = Math.ceil(faultsEach * share);
    const draws = fc.sample(fc.noBias(fc.tuple(fc.nat(999), fc.nat(999))), { numRuns });
    for (const [index, [offset, choice]] of draws.entries()) {
      const host = new FaultyHost(Math.floor(((index + offset / 1000) * healthy.count) / numRuns), choice);
      await attempt({ reach: host.reach }, false).catch((error) => {
        throw new Error(`After ${host.fault}: ${error.message}`, { cause: error });
      });
    }
  }

  /** The error of an operation that has to fail, and to say why in words of its own. */
  async function errorOf(operation) {
    const error = await operation.then(
      () => assert.fail('it succeeded'),
      (reason) => reason,
    );
    assert.notEqual(error.code, 'HANGUP');
    for (let cause = error; cause instanceof Error; cause = cause.cause)
      assert.equal(cause.name, 'OnptsError', cause.stack);
    return error;
  }

  privileged('when any one look or system call fails', ['cc', 'perl', 'dash'], function () {
    this.timeout(300_000);

    for (const [title, open] of Object.entries(REFUSED)) {
      it(`alice is still refused her terminal with ${title}`, async () => {
        const terminal = await open();
        await withEachFault(async (options, isHealthy) => {
          const { code } = await errorOf(send(terminal.name, 'secret', { ...options, as: 'alice' }));
          if (isHealthy) assert.equal(code, 'PERMISSION_DENIED');
        });
        await (terminal instanceof Reader ? terminal.assertReceived('') : terminal.assertNeverShows('secret'));
      });
    }

    it("the caller's own terminal is still known as such, or the run ends", async () => {
      const { name, leader } = await Terminal.shell('dash');
      await withEachFault(async ({ reach }, isHealthy) => {
        const host = await reach();
        const [{ value: node }] = await (await new FaultyHost().reach()).stat([`/dev/${name}`]);
        const origin = await findOrigin(linuxScanner(host), [{ ...node, name }], leader.pid).catch((error) => error);
        if (isHealthy || origin.code !== 'SYSTEM_ERROR') assert.deepEqual([...origin.ownTerminals], [name]);
      });
    });

    for (const [shellName, command] of BUSY) {
      it(`${shellName} is left alone while it runs "${command}"`, async () => {
        const shell = await Terminal.shell(shellName);
        shell.press(`${command}\n`);
        const job = await until(() => processes().find(({ args }) => args === 'sleep 600 '));
        await until(() => processes().find(({ pid }) => pid === shell.leader.pid).state === 'S');
        await withEachFault((options) => errorOf(cd(shell.name, '/usr', options)));
        const when = { when: 'idle', timeoutMs: WAIT_MS };
        await withEachFault((options) => errorOf(send(shell.name, 'typed', { ...options, ...when })), 1 / 8);
        for (const text of ['^C', '/usr', 'typed']) await shell.assertNeverShows(text);
        assert.ok(processes().some(({ pid }) => pid === job.pid));
      });
    }

    it('an EIO from fstat is not taken for a hang-up', async () => {
      const reader = await Reader.start();
      async function sendWithFault(at) {
        const host = await new FaultyHost().reach();
        let calls = 0;
        const fstat = async (fd) => (calls++ === at ? { errno: 'EIO' } : host.fstat(fd));
        const options = { dryRun: true, reach: async () => ({ ...host, fstat }) };
        const { code } = await send(reader.name, 'text', options).catch((error) => error);
        assert.notEqual(code, 'HANGUP');
        return calls;
      }
      const calls = await sendWithFault(-1);
      assert.ok(calls > 0);
      for (let at = 0; at < calls; at++) await sendWithFault(at);
    });

    it('--wait does not take a command that runs for ended', async () => {
      await withEachFault(async (options) => {
        const shell = await Terminal.shell('dash');
        await errorOf(send(shell.name, 'sleep 600 & wait', { ...options, wait: true, timeoutMs: WAIT_MS }));
        await shell.close();
      }, 1 / 4);
    });

    for (const via of ['root', 'master', 'tmux']) {
      needing(via === 'tmux' ? 'tmux' : 'sh').it(`the route ${via} brings every byte that it counts`, async () => {
        const reader = await Reader.start({ emulator: via === 'root' ? undefined : tmux() });
        const input = arbitraryBytes(9000);
        let received = 0;
        await withEachFault(
          async (options, isHealthy) => {
            const { results, code } = await send(reader.name, undefined, { ...options, via, input }).catch(
              (error) => error,
            );
            if (isHealthy) assert.equal(code, undefined);
            const counted = code === undefined ? input.length : (results[0]?.bytesTyped ?? 0);
            const mark = `mark ${received}.`;
            reader.press(mark);
            await until(() => reader.received().subarray(-mark.length).toString() === mark, mark);
            const arrived = reader.received().subarray(received, -mark.length);
            received += arrived.length + mark.length;
            // That code says that a burst was handed over, and that its arrival could not be seen.
            const length = code === 'CONNECTION_LOST' ? Math.max(counted, arrived.length) : counted;
            assertSameBytes(arrived, input.subarray(0, length));
          },
          via === 'tmux' ? 1 / 4 : 1,
        );
      });
    }

    it('Ctrl-C gets through a full queue, or fails', async () => {
      const script = '$| = 1; $SIG{INT} = sub { print "." }; system "stty -icanon -echo"; print "armed"; sleep while 1';
      const terminal = await Terminal.running(['perl', '-e', script]);
      await terminal.shows('armed');
      let signals = 0;
      await withEachFault(async (options) => {
        await succeeds(run(['perl', '-e', FILL_QUEUE, terminal.path]));
        const { code } = await keys(terminal.name, ['C-c'], { ...options, via: 'root' }).catch((error) => error);
        if (code === undefined) await terminal.shows(`armed${'.'.repeat(++signals)}`);
      }, 1 / 2);
    });
  });
}
