import assert from 'node:assert/strict';
import { doctor } from '../../src/operations/doctor/doctor.ts';
import { list } from '../../src/operations/list/list.ts';
import { send } from '../../src/operations/send/send.ts';
import { failure } from '../support/outcome.js';
import { assertSameBytes } from '../support/terminal.js';

const ROOT = { uids: [0, 0, 0, 0], gids: [0, 0, 0, 0] };

/** One more process on alice's terminal: how it differs from her, what the refusal says, and what it takes to see that. */
const TABLE = [
  ['a background job of her own', () => ({}), null],
  ['a job in another group of her account', ({ accountGroup }) => ({ group: accountGroup }), null],
  ['a zombie of root', () => ({ ...ROOT, link: 'descendant', state: 'zombie' }), null],
  ['a root process', () => ROOT, /has effective uid 0, not \d+/],
  ['a stopped root process', () => ({ ...ROOT, state: 'stopped' }), /has effective uid 0/],
  ['a root process that only holds the slave open', () => ({ ...ROOT, link: 'holder' }), /has effective uid 0/],
  ['a root descendant that has left the session', () => ({ ...ROOT, link: 'descendant' }), /has effective uid 0/],
  ...['real', 'effective', 'saved', 'file-system'].flatMap((kind, index) =>
    ['uid', 'gid'].map((noun) => [
      `another ${kind} ${noun}`,
      (_, ids) => ({ [`${noun}s`]: ids[`${noun}s`].with(index, 4242) }),
      new RegExp(`has ${kind} ${noun} 4242`),
      kind,
    ]),
  ),
  ['a group that her account lacks', () => ({ group: 4242 }), /is in group 4242/, 'groups'],
  ['an extra privilege', () => ({ privileged: true }), /holds (CAP_NET_RAW|privilege number \d+)/, 'privileges'],
];

export function policyContract(world) {
  const asAlice = () => ({ ...world.options, as: 'alice' });

  async function assertRefused(reader, reason) {
    const { bytesTyped } = await failure(send(reader.name, 'text', asAlice()), 'PERMISSION_DENIED', reason);
    const [info] = await list({ ...asAlice(), target: reader.name });
    assert.deepEqual([bytesTyped, info.allowed], [0, false]);
    assert.match(info.reason, reason);
    assertSameBytes(await reader.allReceived(), '');
  }

  for (const [title, differenceOf, refusal] of TABLE.filter(([, , , needs]) => !world.unseen.includes(needs))) {
    it(`${refusal ? 'refuses' : 'allows'} her terminal with ${title}`, async () => {
      const { uid, gid } = world.idsOf('alice');
      const ids = { uids: Array(4).fill(uid), gids: Array(4).fill(gid) };
      const reader = await world.reader({ user: 'alice', occupant: { ...ids, ...differenceOf(world, ids) } });
      if (refusal)
        return assertRefused(reader, new RegExp(`process ${reader.occupantPid} \\(occupant\\) ${refusal.source}`));
      await send(reader.name, 'text', asAlice());
      assertSameBytes(await reader.allReceived(), 'text\n');
    });
  }

  it('admits to the ids that it cannot see, and only to those', async () => {
    const [{ checks }] = await doctor(world.options);
    const admitted = checks
      .filter(({ name }) => name === 'processes')
      .map(({ detail }) => detail)
      .join();
    for (const [kind, words] of Object.entries({
      saved: /saved ids/,
      groups: /groups/,
      privileges: /privileges|capabilities/,
    })) {
      assert.equal(words.test(admitted), world.unseen.includes(kind), `${kind}: ${admitted}`);
    }
  });

  it("refuses root's terminal", async () => assertRefused(await world.reader(), /belongs to uid 0/));
  it("refuses another user's terminal", async () =>
    assertRefused(await world.reader({ user: 'bob' }), /belongs to uid/));
  it("refuses her own process on bob's device", async () =>
    assertRefused(await world.reader({ user: 'alice', owner: 'bob' }), /belongs to uid/));
  it('refuses a root shell on her device', async () =>
    assertRefused(await world.reader({ owner: 'alice' }), /has effective uid 0/));

  it('refuses a terminal with no visible process', async () => {
    const terminal = await world.emptyTerminal({ owner: 'alice' });
    const error = await send(terminal.name, 'text', asAlice()).catch((reason) => reason);
    // HP-UX does not count an unused node as a terminal at all.
    assert.match(error.message, /^Permission denied.*no process is visible|^No such terminal/);
    assert.equal(error.results[0]?.bytesTyped ?? 0, 0);
    if (terminal.assertNeverShows) await terminal.assertNeverShows('text');
    else assert.deepEqual([terminal.unread, terminal.unfinished], [0, []]);
  });

  it("lets root type into anybody's terminal", async () => {
    const reader = await world.reader({ user: 'bob' });
    await send(reader.name, 'text', world.options);
    assertSameBytes(await reader.allReceived(), 'text\n');
  });
}
