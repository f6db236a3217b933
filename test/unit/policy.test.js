import assert from 'node:assert/strict';
import fc from 'fast-check';
import { ProcessTree } from '../../src/core/occupants.ts';
import { judge } from '../../src/core/policy.ts';

const id = fc.integer({ min: 1, max: 5 });
const same = (value) => ({ real: value, effective: value, saved: value, fileSystem: value });

/** A caller on her own terminal, among processes just like her. */
const harmless = fc
  .record({
    uid: id,
    gid: id,
    groups: fc.uniqueArray(id),
    threadCounts: fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 1 }),
  })
  .map(({ threadCounts, ...caller }) => ({
    caller,
    terminal: { name: 'pts/2', ownerUid: caller.uid, isCallersOwn: false },
    gaps: [],
    occupants: threadCounts.map((length, index) => ({
      pid: 100 + index,
      command: 'sh',
      credentials: Array.from({ length }, (_, thread) => ({
        uids: same(caller.uid),
        gids: same(caller.gid),
        groups: caller.groups.slice(thread),
        extraPrivileges: [],
      })),
    })),
  }));

const pick = (items, index) => items[index % items.length];

/** Each makes one thread more privileged, or hides it. */
const FLAWS = [
  ...['uids', 'gids'].flatMap((ids) => Object.keys(same()).map((kind) => (thread) => (thread[ids][kind] = 0))),
  (thread) => thread.groups.push(99),
  (thread) => thread.extraPrivileges.push('CAP_KILL'),
  (_, occupant) => (occupant.credentials = { problem: 'cannot read', withheld: true }),
  (_, occupant) => (occupant.credentials = []),
];

const flawed = fc
  .tuple(harmless, fc.nat(), fc.nat(), fc.constantFrom(...FLAWS))
  .map(([original, occupantIndex, threadIndex, flaw]) => {
    const situation = structuredClone(original);
    const occupant = pick(situation.occupants, occupantIndex);
    flaw(pick(occupant.credentials, threadIndex), occupant);
    return { situation, pid: occupant.pid };
  });

describe('the policy', () => {
  it('allows a terminal whose processes are all like the caller', () => {
    fc.assert(fc.property(harmless, (situation) => assert.deepEqual(judge(situation), { allowed: true })));
  });

  it('refuses for any one flaw in any one thread, and names the process', () => {
    fc.assert(
      fc.property(flawed, ({ situation, pid }) => {
        const verdict = judge(situation);
        assert.deepEqual([verdict.allowed, verdict.pid], [false, pid]);
        assert.ok(verdict.reason.startsWith(`process ${pid} (sh) `));
      }),
    );
  });

  it("refuses when it sees nothing, when a record is missing, and on another's device", () => {
    fc.assert(
      fc.property(harmless, (situation) => {
        const others = { ...situation.terminal, ownerUid: situation.caller.uid + 1 };
        for (const change of [
          { occupants: [] },
          { gaps: [{ problem: 'ps failed', withheld: false }] },
          { terminal: others },
        ]) {
          assert.equal(judge({ ...situation, ...change }).allowed, false);
        }
      }),
    );
  });

  it('allows root everything but its own terminal', () => {
    fc.assert(
      fc.property(flawed, fc.boolean(), ({ situation }, isCallersOwn) => {
        const terminal = { ...situation.terminal, isCallersOwn };
        assert.equal(judge({ ...situation, terminal, caller: { uid: 0, gid: 0, groups: [] } }).allowed, !isCallersOwn);
      }),
    );
  });

  it("escapes control characters in a process's name", () => {
    const [situation] = fc.sample(harmless, 1);
    const { reason } = judge({ ...situation, occupants: [{ pid: 7, command: '\x1b]0;\n', credentials: [] }] });
    assert.match(reason, /^process 7 \(\\x1b\]0;\\n\)/);
  });
});

describe('who is on a terminal', () => {
  const entry = (pid, parent, more) => ({ pid, parent, state: 'sleeping', terminal: null, holds: [], ...more });
  const on = (entries, run = []) =>
    new ProcessTree(entries)
      .occupantsOf('pts/2', new Set(run))
      .map(({ pid }) => pid)
      .sort();

  it('counts its session, its holders and their descendants, but no zombie', () => {
    const entries = [
      entry(2, 1, { terminal: 'pts/2' }),
      entry(3, 1, { holds: ['pts/2'] }),
      entry(4, 3),
      entry(5, 4),
      entry(6, 2, { state: 'zombie' }),
      entry(7, 1),
    ];
    assert.deepEqual(on(entries), [2, 3, 4, 5]);
  });

  it("spares this run's processes as descendants only", () => {
    assert.deepEqual(
      on([entry(2, 1, { terminal: 'pts/2' }), entry(3, 2), entry(4, 3), entry(5, 2, { holds: ['pts/2'] })], [3, 5]),
      [2, 5],
    );
  });

  it('ends though reused pids make a cycle', () => {
    assert.deepEqual(on([entry(2, 3, { terminal: 'pts/2' }), entry(3, 2)]), [2, 3]);
  });
});
