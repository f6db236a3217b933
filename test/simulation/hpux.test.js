import assert from 'node:assert/strict';
import { backendFor } from '../../src/backends/platforms.ts';
import { cd } from '../../src/operations/cd/cd.ts';
import { doctor } from '../../src/operations/doctor/doctor.ts';
import { list } from '../../src/operations/list/list.ts';
import { send } from '../../src/operations/send/send.ts';
import { afterTest } from '../support/cleanup.js';
import { failure } from '../support/outcome.js';
import { assertSameBytes } from '../support/terminal.js';
import { Hpux, UNCONFIRMED_COLUMNS } from './hpux.js';
import { assertRefused, assertTypes, callsTo, simulatedWorld } from './world.js';

const CANDIDATE = 0x80017472;
/** With these, a test meets none of the unconfirmed facts but its own. */
const CONVENIENT = { missingColumns: [], header: `#define TIOCSTI 0x${CANDIDATE.toString(16)}\n` };

describe('simulated HP-UX', () => {
  it('knows each family of pty by each spelling, and lists only the live ones', async () => {
    const world = simulatedWorld(new Hpux({ classicAccepts: true }));
    const spellings = {
      streams: ['0', '/dev/pts/1'],
      telnet: ['pts/ta', '/dev/pts/tb'],
      classic: ['ttyp0', '/dev/pty/ttyp1', '/dev/ttyp2'],
    };
    for (const [family, names] of Object.entries(spellings))
      for (const name of names) await assertTypes(world, world.reader({ family }), name);
    assert.deepEqual(
      (await list(world.options)).map(({ name }) => name),
      ['pts/0', 'pts/1', 'pts/ta', 'pts/tb', 'ttyp0', 'ttyp1', 'ttyp2'],
    );
    await failure(send('ttyp9', 'text', world.options), 'NO_SUCH_TERMINAL');
  });

  it("takes TIOCSTI from the host's header", async () => {
    const world = simulatedWorld(new Hpux({ tiocsti: 0x80017417, header: "#define TIOCSTI _IOW('t', 23, char)\n" }));
    await assertTypes(world, world.reader());
    assert.ok(!world.kernel.calls.some(({ request }) => request === CANDIDATE));
  });

  it("never tries a guess on a user's terminal, and proves an override", async () => {
    const world = simulatedWorld(new Hpux({ tiocsti: 0x80017417 }));
    const reader = world.reader();
    await assertRefused(world, reader, 'UNSUPPORTED', /0x80017472 failed on a pty of our own[^]*ONPTS_HPUX_TIOCSTI/);
    assert.deepEqual(callsTo(world, reader), []);
    process.env.ONPTS_HPUX_TIOCSTI = '0x80017417';
    afterTest(() => delete process.env.ONPTS_HPUX_TIOCSTI);
    await assertTypes(world, reader);
  });

  it('says so where a classic pty refuses', async () => {
    const world = simulatedWorld(new Hpux());
    const reader = world.reader({ family: 'classic' });
    await assertRefused(world, reader, 'UNSUPPORTED', /Classic ptys refuse TIOCSTI/);
    assert.deepEqual(callsTo(world, reader), []);
    const [{ ok, checks }] = await doctor(world.options);
    assert.deepEqual([ok, checks.at(-1).name, checks.at(-1).status], [true, 'proof (classic pty)', 'warning']);
  });

  it('ends a line at the second end-of-line character, under IEXTEN only', async () => {
    const world = simulatedWorld(new Hpux(CONVENIENT));
    const reader = world.reader({ mode: 'line' });
    reader.pty.set('eol2 ^G');
    const text = `${'a'.repeat(200)}\x07`.repeat(3);
    await send(reader.name, text, world.options);
    reader.pty.set('-iexten');
    await failure(send(reader.name, text, world.options), 'LINE_TOO_LONG');
    assertSameBytes(await reader.allReceived(), `${text}\n`);
  });

  it('knows that a line feed after the literal-next character ends no line', async () => {
    const world = simulatedWorld(new Hpux(CONVENIENT));
    const reader = world.reader({ mode: 'line' });
    await failure(send(reader.name, `${'a'.repeat(100)}\x16\n`.repeat(3), world.options), 'LINE_TOO_LONG');
    assertSameBytes(await reader.allReceived(), '');
  });
});

describe('ptys of our own on simulated HP-UX', () => {
  const disturbed = (world, reader) => callsTo(world, reader).filter(({ flags }) => flags === undefined);

  it('unlocks one without the headers', async () => {
    const world = simulatedWorld(new Hpux({ missingColumns: [], showsClone: false }));
    await assertTypes(world, world.reader());
  });

  it("leaves alone the terminal whose number the master's fstat shows", async () => {
    const world = simulatedWorld(new Hpux(CONVENIENT));
    const stranger = world.reader({ user: 'bob', minor: 156 });
    const [{ ok, checks }] = await doctor(world.options);
    assert.deepEqual(callsTo(world, stranger), []);
    assert.ok(ok, JSON.stringify(checks));
  });

  it('takes no slave for its own that is in use, or was never locked, or stays locked', async () => {
    for (const [occupy, words] of [
      [(world) => world.reader({ minor: 9 }), /pts\/9 is not ours/],
      [({ kernel }) => ({ pty: kernel.allocate({ minor: 9 }) }), /pts\/9 may not be ours/],
      [({ kernel }) => ({ pty: kernel.allocate({ minor: 9, isLocked: true }) }), /open \/dev\/pts\/9 failed/],
    ]) {
      const world = simulatedWorld(new Hpux({ claimedMinor: 9 }));
      const stranger = occupy(world);
      await assertRefused(world, world.reader(), 'SYSTEM_ERROR', words);
      assert.deepEqual(disturbed(world, stranger), []);
    }
  });

  it('passes over the classic ptys that are in use', async () => {
    const world = simulatedWorld(new Hpux({ classicAccepts: true }));
    const [stranger, reader] = [world.reader({ family: 'classic', user: 'bob' }), world.reader({ family: 'classic' })];
    await assertTypes(world, reader);
    assert.deepEqual(callsTo(world, stranger), []);
  });

  it('tells an ordinary login that doctor needs root for one', async () => {
    const [{ checks }] = await doctor(simulatedWorld(new Hpux(), { login: 'alice' }).options);
    assert.ok(checks.some(({ detail, remedy }) => /pty of its own only as root/.test(detail) && /root@/.test(remedy)));
  });
});

describe('ps on simulated HP-UX', () => {
  for (const options of [
    ...UNCONFIRMED_COLUMNS.map((column) => ({ missingColumns: [column] })),
    { missingColumns: UNCONFIRMED_COLUMNS },
    { missingColumns: UNCONFIRMED_COLUMNS, skipsColumns: true },
  ]) {
    const how = options.skipsColumns ? 'silently skips' : 'lacks';
    it(`lets root list and type if it ${how} ${options.missingColumns.join(', ')}`, async () => {
      const world = simulatedWorld(new Hpux({ ...CONVENIENT, ...options }));
      const reader = world.reader({ user: 'alice' });
      const [{ name, owner, foreground }] = await list(world.options);
      assert.deepEqual([name, owner, foreground.pid], [reader.name, 'alice', reader.leader.pid]);
      await assertTypes(world, reader);
    });
  }

  it('refuses an ordinary user without a column that the policy needs, and doctor says so', async () => {
    const world = simulatedWorld(new Hpux({ missingColumns: ['rgid'] }));
    await assertRefused(world, world.reader({ user: 'alice' }), 'PERMISSION_DENIED', /no column rgid/, { as: 'alice' });
    const [{ ok, checks }] = await doctor(world.options);
    assert.ok(ok && checks.some(({ status, detail }) => status === 'warning' && /Only root.*rgid/.test(detail)));
  });

  it('without sid, knows a session by its leader, while its jobs come and go', async () => {
    const { kernel, reader } = simulatedWorld(new Hpux());
    const { naming } = await backendFor(kernel.connect('simulated'));
    const { name, pty, leader } = reader();
    const sessionNow = async () => (await naming.find(name)).session;
    Object.assign(leader, { parent: 50, age: 90_000 });
    const jobs = [
      { pid: 7, age: 3599 },
      { pid: 8, age: 90_000 },
      { pid: 9, age: 90_000, parent: leader.pid },
    ];
    for (const job of jobs) {
      kernel.spawn({ terminal: pty, ...job });
      assert.equal(await sessionNow(), leader.pid);
    }
    kernel.hangUp(pty);
    const next = reader();
    assert.deepEqual([next.name, await sessionNow()], [name, next.leader.pid]);
  });

  it('finds the foreground program beside stopped jobs', async () => {
    for (const missingColumns of [[], UNCONFIRMED_COLUMNS]) {
      const world = simulatedWorld(new Hpux({ ...CONVENIENT, missingColumns }));
      const reader = world.reader({ mode: 'line' });
      reader.leader.command = 'ksh';
      world.kernel.spawn({ terminal: reader.pty, parent: reader.leader.pid, command: 'vi', state: 'T' });
      const [{ foreground, state }] = await list(world.options);
      assert.deepEqual([foreground?.command, state], ['ksh', 'idle']);
      await assertTypes(world, reader, 'idle');
    }
  });

  it('takes the foreground from TIOCGPGRP where that answers', async () => {
    const world = simulatedWorld(new Hpux({ tellsForeground: true }));
    const reader = world.reader();
    reader.pty.foregroundGroup = world.kernel.spawn({
      terminal: reader.pty,
      parent: reader.leader.pid,
      command: 'vi',
    }).pid;
    await assertTypes(world, reader, 'cmd:vi');
  });

  it('says what it cannot answer, instead of matching nothing', async () => {
    const world = simulatedWorld(new Hpux());
    const reader = world.reader();
    await failure(send('cwd:/tmp', 'text', world.options), 'UNSUPPORTED', /no working directory/);
    await failure(send('file:/tmp', 'text', world.options), 'UNSUPPORTED', /which files/);
    assertSameBytes(await reader.allReceived(), '');
  });
});

describe('a shell with a running job on simulated HP-UX', () => {
  const UNKNOWN = /which program is in the foreground on pts\/0/;
  let world, reader;
  beforeEach(() => {
    world = simulatedWorld(new Hpux(CONVENIENT));
    reader = world.reader({ mode: 'line' });
    reader.leader.command = 'ksh';
    world.kernel.spawn({ terminal: reader.pty, parent: reader.leader.pid, command: 'vi' });
  });

  it('has no known foreground, and whatever depends on that says so', async () => {
    assert.equal((await list(world.options))[0].foreground, null);
    for (const selector of ['cmd:vi', 'cmd:ksh', 'idle'])
      await failure(send(selector, 'text', world.options), 'UNSUPPORTED', UNKNOWN);
    await failure(cd(reader.name, '/tmp', world.options), 'UNSUPPORTED', UNKNOWN);
    for (const options of [{ expect: 'vi' }, { when: 'idle' }, { wait: true }])
      await assertRefused(world, reader, 'UNSUPPORTED', UNKNOWN, options);
    await assertTypes(world, reader, `pid:${reader.leader.pid}`);
  });

  it('is left out with a word where a selector finds another terminal', async () => {
    const idle = world.reader({ mode: 'line' });
    idle.leader.command = 'ksh';
    for (const aim of [(options) => send('idle', 'text', options), (options) => list({ ...options, target: 'idle' })]) {
      const notices = [];
      await aim({ ...world.options, onNotice: (message) => notices.push(message) });
      assert.match(notices.join('\n'), UNKNOWN);
    }
    assertSameBytes(await idle.allReceived(), 'text\n');
    assertSameBytes(await reader.allReceived(), '');
  });
});
