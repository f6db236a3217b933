import assert from 'node:assert/strict';
import fc from 'fast-check';
import { ProcessTree } from '../../src/core/occupants.ts';
import { judge } from '../../src/core/policy.ts';
import { refusalMessage } from '../../src/core/refusals.ts';

const TERMINAL = { name: 'pts/2', ownerUid: 7 };
const CALLER = { uid: 7, groups: [7, 8, 9] };
const [EMULATOR, LEADER] = [10, 11];

const same = (value) => ({ real: value, effective: value, saved: value, fileSystem: value });
const thread = (id = CALLER.uid) => ({ uids: same(id), gids: same(id), groups: [8], extraPrivileges: [] });
const pick = (items, index) => items[index % items.length];
const entry = (pid, parent, more) => ({
  ...{ pid, parent, session: 1, command: 'sh', state: 'sleeping', terminal: null, holds: [], started: 1500 },
  ...more,
});

function verdictOf(entries, changes) {
  return judge({
    caller: CALLER,
    origin: { run: new Set(), ownTerminals: new Set() },
    terminal: TERMINAL,
    processes: new ProcessTree(entries),
    credentials: new Map(entries.map(({ pid, threads = [thread()] }) => [pid, threads])),
    gaps: [],
    ...changes,
  });
}

// A table is grown from an emulator and a session leader, one process at a time. Each is given its tie as it is
// added, so the tests know who can receive the text without asking the code under test.

/** `from` can receive the text. */
const TIES = {
  member: (pid) => entry(pid, 1, { terminal: 'pts/2' }),
  'stopped member': (pid) => entry(pid, 1, { terminal: 'pts/2', state: 'stopped' }),
  holder: (pid) => entry(pid, 1, { holds: ['pts/2'] }),
  child: (pid, from) => entry(pid, from.pid),
  'member behind a relay': (pid, from) => entry(pid, 1, { terminal: relayIn(from, pid) }),
  'holder behind a relay': (pid, from) => entry(pid, 1, { holds: [relayIn(from, pid)] }),
};

/** `from` cannot. */
const NON_TIES = {
  daemon: (pid) => entry(pid, 1),
  "stranger's child": (pid, from) => entry(pid, from.pid),
  'on another terminal': (pid) => entry(pid, 1, { terminal: 'pts/3', holds: ['pts/3'] }),
  "in the emulator's other tab": (pid) => entry(pid, EMULATOR, { terminal: 'pts/4', holds: ['pts/4'] }),
  "behind a stranger's relay": (pid, from) => entry(pid, 1, { terminal: relayIn(from, pid) }),
  'old and withheld': (pid) => entry(pid, 1, { withheld: true, started: 1499 }),
  'perhaps holding another terminal': (pid) => entry(pid, 1, { mayHold: ['pts/3'] }),
};

function relayIn(holder, pid) {
  holder.masters = [...(holder.masters ?? []), `relay ${pid}`];
  return `relay ${pid}`;
}

/** Each makes one thread more privileged, or hides it. */
const FLAWS = [
  ...['uids', 'gids'].flatMap((ids) => Object.keys(same()).map((kind) => (one) => (one[ids][kind] = 0))),
  (one) => one.groups.push(99),
  (one) => one.extraPrivileges.push('CAP_KILL'),
  (_, process) => (process.threads = { problem: 'cannot read', withheld: true }),
  (_, process) => (process.threads = []),
];

const step = (kinds, flaw) => fc.record({ kind: fc.constantFrom(...kinds), from: fc.nat(), threads: fc.nat(2), flaw });
const someFlaw = fc.constantFrom(...FLAWS);
const anyFlaw = fc.option(someFlaw, { freq: 2 });
const harmless = fc.array(step(Object.values(TIES), fc.constant(null)));
const receivers = fc.array(step(Object.values(TIES), anyFlaw), { maxLength: 4 });
const strangers = fc.array(step(Object.values(NON_TIES), anyFlaw));

function grow(processes, steps, firstPid) {
  for (const { kind, from, threads, flaw } of steps) {
    const process = kind(firstPid + processes.length, pick(processes, from));
    process.threads = Array.from({ length: threads + 1 }, () => thread());
    flaw?.(pick(process.threads, from), process);
    processes.push(process);
  }
  return processes;
}

function tableOf(tied, untied, emulatorHoldsSlaves) {
  const tabs = ['pts/2', 'pts/4'];
  return [
    entry(EMULATOR, 1, { masters: tabs, holds: emulatorHoldsSlaves ? tabs : [] }),
    ...grow([entry(LEADER, EMULATOR, { terminal: 'pts/2', session: LEADER })], tied, 100),
    ...grow([entry(1, 0, { threads: [thread(0)], started: 0 })], untied, 1000),
  ];
}

describe('the policy, for any process table', () => {
  it('allows a terminal whose receivers are all like the caller', () => {
    fc.assert(
      fc.property(harmless, strangers, fc.boolean(), (...parts) => assert.ok(verdictOf(tableOf(...parts)).allowed)),
    );
  });

  it('gives the same verdict with and without the processes that have no tie to the terminal', () => {
    fc.assert(
      fc.property(receivers, strangers, fc.boolean(), (tied, untied, holdsSlaves) => {
        const [alone, crowded] = [[], untied].map((others) => verdictOf(tableOf(tied, others, holdsSlaves)));
        assert.deepEqual([crowded.allowed, crowded.refusal], [alone.allowed, alone.refusal]);
      }),
    );
  });

  it('refuses for any one flaw in any process that can receive the text, and names that process', () => {
    const culprit = step(Object.values(TIES), someFlaw);
    fc.assert(
      fc.property(harmless, culprit, strangers, fc.boolean(), (tied, last, ...rest) => {
        const { allowed, refusal } = verdictOf(tableOf([...tied, last], ...rest));
        assert.deepEqual([allowed, refusal.pid], [false, 101 + tied.length]);
      }),
    );
  });

  it("refuses without a session leader in sight, when a record is missing, and on another's device", () => {
    fc.assert(
      fc.property(harmless, strangers, fc.boolean(), (...parts) => {
        const table = tableOf(...parts);
        const leaderless = table.map((process) => ({ ...process, session: 0 }));
        assert.equal(verdictOf(leaderless).refusal.rule, 'no-leader');
        assert.equal(verdictOf(table, { gaps: [{ problem: 'ps failed', withheld: false }] }).refusal.rule, 'gap');
        assert.equal(verdictOf(table, { terminal: { ...TERMINAL, ownerUid: 8 } }).refusal.rule, 'owner');
      }),
    );
  });

  it('allows root everything but its own terminal', () => {
    fc.assert(
      fc.property(receivers, strangers, fc.boolean(), (tied, untied, isOwn) => {
        const origin = { run: new Set(), ownTerminals: new Set(isOwn ? ['pts/2'] : []) };
        assert.equal(verdictOf(tableOf(tied, untied), { origin, caller: { uid: 0, groups: [] } }).allowed, !isOwn);
      }),
    );
  });
});

describe('a verdict', () => {
  const leader = entry(LEADER, 1, { terminal: 'pts/2', session: LEADER });

  const setuid = { ...thread(0), uids: { ...same(0), real: 8 } };

  for (const [doubt, unclear] of Object.entries({ withheld: { withheld: true }, mayHold: { mayHold: ['pts/2'] } })) {
    for (const [title, started, threads, counts] of [
      ["root's, and younger than the session", 1501, [thread(0)], true],
      ["root's, and as old as the session", 1500, [thread(0)], true],
      ["root's, of unknown age", undefined, [thread(0)], true],
      ["root's in one thread", 1501, [thread(8), thread(0)], true],
      ['young, with unknown ids', 1501, { problem: 'cannot read', withheld: false }, true],
      ["root's, and older than the session", 1499, [thread(0)], false],
      ["a stranger's", 1501, [thread(8)], false],
      ["a stranger's setuid program", 1501, [setuid], false],
    ]) {
      it(`${counts ? 'counts' : 'names as a blind spot'} a process with ${doubt} that is ${title}`, () => {
        const verdict = verdictOf([leader, entry(12, 1, { ...unclear, started, threads })]);
        if (counts) assert.deepEqual([verdict.allowed, verdict.refusal.pid], [false, 12]);
        else assert.deepEqual(verdict, { allowed: true, blindSpots: [{ pid: 12, command: 'sh' }] });
      });
    }
  }

  it("has the control characters of a process's name escaped when it is worded", () => {
    const { refusal } = verdictOf([{ ...leader, command: '\x1b]0;\n', threads: [] }]);
    assert.match(refusalMessage('pts/2', refusal), /process 11 \(\\x1b\]0;\\n\)/);
  });
});

describe('who is on a terminal', () => {
  const on = (entries, run = []) =>
    [...new ProcessTree(entries).occupantsOf(TERMINAL, new Set(run)).keys()].map(({ pid }) => pid).sort();

  it('is no zombie', () => {
    assert.deepEqual(on([entry(2, 1, { terminal: 'pts/2' }), entry(3, 2, { state: 'zombie' })]), [2]);
  });

  it("is in the panes of a tmux server that holds it as a client's terminal", () => {
    const server = entry(2, 1, { holds: ['pts/2'], masters: ['pts/5'] });
    assert.deepEqual(on([server, entry(3, 2, { terminal: 'pts/5' })]), [2, 3]);
  });

  it("includes this run's processes only where they hold it", () => {
    const entries = [entry(2, 1, { terminal: 'pts/2' }), entry(3, 2), entry(4, 3), entry(5, 2, { holds: ['pts/2'] })];
    assert.deepEqual(on(entries, [3, 5]), [2, 5]);
  });

  it('is found though reused pids make a cycle', () => {
    assert.deepEqual(on([entry(2, 3, { terminal: 'pts/2' }), entry(3, 2)]), [2, 3]);
  });
});
