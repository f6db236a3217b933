// How senders take turns where a device cannot be locked, and a descriptor does not show who opened it.
import assert from 'node:assert/strict';
import { PassThrough } from 'node:stream';
import { backendFor } from '../../src/backends/platforms.ts';
import { send } from '../../src/operations/send/send.ts';
import { failure } from '../support/outcome.js';
import { assertSameBytes } from '../support/terminal.js';
import { until } from '../support/until.js';
import { ACCOUNTS } from './kernel.js';
import { SYSTEMS } from './systems.js';
import { assertRefused, assertTypes, callsTo, simulatedWorld } from './world.js';

/** A new agent of that login that has got as far as the lock. It opens the terminal at `proceed`. */
async function atLock({ kernel }, { name }, login) {
  const host = kernel.connect('simulated', login);
  const { naming, injector } = await backendFor(host);
  const terminal = await naming.find(name);
  return new Promise((resolve, reject) => {
    const takeTurn = (lock) => new Promise((go) => resolve({ ...lock, host, proceed: () => (go(), opened) }));
    const opened = injector.open(terminal, takeTurn, login === 'root' ? 'type' : 'watch');
    opened.catch(reject);
  });
}

const claimsOn = ({ kernel }) => [...kernel.files.keys()].filter((path) => /onpts\.pts/.test(path));

for (const { title, createKernel, tiocsti } of SYSTEMS) {
  describe(`turns on simulated ${title}`, () => {
    let world, reader;
    beforeEach(() => {
      world = simulatedWorld(createKernel(), { as: 'alice' });
      reader = world.reader();
    });

    for (const as of [undefined, 'alice']) {
      it(`lets a user wait for a send by ${as ?? 'root'}, whose root agent holds her terminal`, async () => {
        const input = new PassThrough();
        const first = send(reader.name, 'first', { ...world.options, as, input });
        await until(() => reader.received().length > 0);
        await failure(send(reader.name, 'never', { ...world.options, timeoutMs: 300 }), 'TIMEOUT');
        const second = send(reader.name, 'second', world.options);
        input.end('last\n');
        await Promise.all([first, second]);
        assertSameBytes(await reader.allReceived(), 'first\nlast\nsecond\n');
      });
    }

    it('still refuses her for any other root Perl that holds it', async () => {
      await assertTypes(world, world.reader());
      const { pid } = world.kernel.spawn({ command: 'perl', holds: [reader.pty] });
      await assertRefused(world, reader, 'PERMISSION_DENIED', new RegExp(`process ${pid} `));
    });

    for (const logins of [
      ['root', 'root'],
      ['root', 'alice'],
      ['alice', 'root'],
      ['alice', 'alice'],
    ]) {
      it(`makes ${logins[1]} wait for ${logins[0]}, and names the holder`, async () => {
        const [first, second] = [await atLock(world, reader, logins[0]), await atLock(world, reader, logins[1])];
        assert.deepEqual([await first.tryLock(), await second.tryLock()], [true, false]);
        assert.equal(await second.holder(), first.host.facts.pid);
        await (await first.proceed()).close();
        assert.equal(await second.tryLock(), true);
        await (await second.proceed()).close();
        assert.deepEqual(claimsOn(world), []);
      });

      it(`lets ${logins[1]} go ahead once the agent of ${logins[0]} has died`, async () => {
        const [first, second] = [await atLock(world, reader, logins[0]), await atLock(world, reader, logins[1])];
        await first.tryLock();
        await first.host.disconnect();
        world.kernel.spawn({ pid: first.host.facts.pid, command: 'cron' });
        assert.equal(await second.tryLock(), true);
      });
    }

    it('gives the turn to exactly one of those who ask in the same moment', async () => {
      let waiting = await Promise.all(['alice', 'root', 'alice', 'alice'].map((login) => atLock(world, reader, login)));
      for (let round = 0; waiting.length > 0; round++) {
        const turns = await Promise.all(waiting.map(({ tryLock }) => tryLock()));
        const winners = waiting.filter((_, index) => turns[index]);
        assert.ok(winners.length <= 1 && round < 12, `${winners.length} had the turn in round ${round}`);
        for (const winner of winners) await (await winner.proceed()).close();
        waiting = waiting.filter((one) => !winners.includes(one));
      }
    });

    it("is not held up by a stranger's file", async () => {
      const { pid } = world.kernel.spawn({ user: 'bob', command: 'perl' });
      world.kernel.createFile(`/tmp/onpts.${reader.name.replace('/', '.')}.${pid}.x`, ACCOUNTS.bob.uid);
      await assertTypes(world, reader);
    });

    it('waits for the lock file alone, as the helper of onpts 0.1 takes it', async () => {
      const old = world.kernel.connect('simulated');
      await old.tryLock((await old.open(`/var/run/onpts.${reader.name.replace('/', '.')}.lock`, 0x102)).value);
      await assertRefused(world, reader, 'TIMEOUT', /./, { timeoutMs: 300 });
      await old.disconnect();
      await assertTypes(world, reader);
    });

    it('lets the owner watch the queue with no privilege and no TIOCSTI', async () => {
      reader = world.reader({ held: true });
      const watcher = await atLock(world, reader, 'alice');
      const device = await watcher.proceed();
      reader.pty.inject(0x61);
      assert.equal((await device.look()).unread, 1);
      assert.ok(!callsTo(world, reader).some(({ request }) => request === tiocsti));
    });
  });
}
