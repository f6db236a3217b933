import assert from 'node:assert/strict';
import { list } from '../../src/operations/list/list.ts';
import { send } from '../../src/operations/send/send.ts';
import { failure } from '../support/outcome.js';
import { assertSameBytes } from '../support/terminal.js';
import { until } from '../support/until.js';

export function listingContract(world) {
  const listed = () =>
    until(async () => {
      const terminals = await list(world.options);
      return terminals.every(({ foreground }) => foreground?.command === 'cat') && terminals;
    });

  it('lists the terminals in use, with owner and foreground program', async () => {
    const readers = [await world.reader({ user: 'alice' }), await world.reader()];
    const terminals = await listed();
    assert.deepEqual(
      terminals.map(({ name, path, owner, foreground, state, self, allowed, reason }) => [
        name,
        path,
        owner,
        foreground.pid,
        state,
        self,
        allowed,
        reason,
      ]),
      readers.map(({ name, leader }, index) => [
        name,
        `/dev/${name}`,
        ['alice', 'root'][index],
        leader.pid,
        'busy',
        false,
        true,
        null,
      ]),
    );
  });

  it('names the terminals that exist when one does not', async () => {
    const reader = await world.reader();
    await failure(
      send('57', 'text', world.options),
      'NO_SUCH_TERMINAL',
      new RegExp(`pts/57\\. These exist: ${reader.name}\\.`),
    );
    assertSameBytes(await reader.allReceived(), '');
  });

  it('aims by pid, by command and at all', async () => {
    const [first, second] = [await world.reader(), await world.reader()];
    await listed();
    await send(`pid:${second.leader.pid}`, 'pid', world.options);
    await failure(send('cmd:cat', 'ambiguous', world.options), 'AMBIGUOUS_TARGET');
    await send('cmd:cat', 'each', { ...world.options, each: true });
    await send('all', null, { ...world.options, input: 'all' });
    assertSameBytes(await first.allReceived(), 'each\nall');
    assertSameBytes(await second.allReceived(), 'pid\neach\nall');
  });
}
