import assert from 'node:assert/strict';
import { read } from '../../src/operations/read/read.ts';
import { send } from '../../src/operations/send/send.ts';
import { numbered, showing, SIZE, stop } from '../read/screens.js';
import { fails, json, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { needing, privileged } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { kill, Reader } from '../support/terminal.js';
import { sleep, until } from '../support/until.js';
import { endSharedKittys, kitty, KITTY } from './fixtures.js';

privileged('kitty', KITTY, () => {
  after(endSharedKittys);

  // Every user can connect to an abstract socket, and this kitty listens for other kittys besides.
  const options = { ...SIZE, isShared: true, socket: `@onpts-test-${crypto.randomUUID()}` };
  const start = (user = 'root') =>
    kitty(user, {
      ...options,
      socket: options.socket + user,
      args: ['--single-instance', `--instance-group=${options.socket}`],
    });

  it('is read and typed into by its user alone, natively and by the agent', async () => {
    const emulator = await start('alice');
    const [{ name }, reader] = [await showing(emulator, 'secret end'), await Reader.start({ emulator })];
    for (const user of ['bob', 'root']) {
      assert.equal((await fails(onpts(['read', name], { user }), 1, /is in a kitty of alice's/)).stdout, '');
      await fails(onpts(['--via', 'kitty', reader.name, user], { user }), 1, /kitty|Permission denied/);
    }
    for (const command of ['onpts', 'onpts-agent']) {
      assert.equal(await succeeds(run([command, 'read', name], { user: 'alice' })), 'secret end\n');
      await succeedsQuietly(run([command, '--via', 'kitty', reader.name, command], { user: 'alice' }));
    }
    await reader.assertReceived('onpts\nonpts-agent\n');
  });

  needing('sshd').it('is read over ssh', async () => {
    const { name } = await showing(await start(), 'end');
    assert.equal(
      await succeeds(onpts(['read', '-H', 'one', name], { env: { ONPTS_SSH: await sshCommand() } })),
      'end\n',
    );
  });

  it('gives the live screen while its user has scrolled back, and leaves the view there', async () => {
    const emulator = await start();
    const { name, match } = await showing(emulator, `${numbered(1, 30)}end`);
    const view = () => emulator.tell('get-text', { match, extent: 'screen' }).trimEnd();
    emulator.tell('ls', {}, ['scroll-window', { match, amount: ['start', null] }]);
    assert.equal(view(), numbered(1, 8).trimEnd());
    assert.equal((await read(name)).results[0].text, `${numbered(24, 30)}end\n`);
    assert.equal(view(), numbered(1, 8).trimEnd());
  });

  it('is handed no bytes while it is stopped', async () => {
    const emulator = await start();
    const reader = await Reader.start({ emulator });
    async function* input() {
      yield 'first';
      await until(() => reader.received().length > 0, 'the first bytes');
      stop(emulator);
      await sleep(200);
      yield 'second';
    }
    const failure = await send(reader.name, undefined, { via: 'kitty', input: input(), timeoutMs: 2000 }).catch(
      (error) => error,
    );
    assert.deepEqual([failure.code, failure.results[0].bytesTyped], ['EMULATOR_FAILED', 5]);
    kill(emulator.pid, 'SIGCONT');
    await reader.assertReceived('first');
  });

  it('says how to turn remote control on', async () => {
    await kitty('carol', { socket: null, control: 'no' });
    const options = { user: 'carol' };
    const [{ name, screen }] = await until(async () => {
      const { status, stdout } = await onpts(['list', '--json', 'cmd:sleep'], options);
      const own = status === 0 && JSON.parse(stdout).filter(({ owner }) => owner === 'carol');
      return own.length > 0 && own;
    }, 'a window');
    assert.equal(screen, null);
    await fails(onpts(['read', name], options), 1, /has no socket for remote control.\n.*--listen-on.*\n.*onpts run/);
    assert.match((await json(onpts(['show', '--json', name], options))).screenProblem, /allow_remote_control/);
  });
});
