// What is special to illumos and HP-UX, tested against the simulations. The common behaviour is in test/contract.
import assert from 'node:assert/strict';
import { cd } from '../../src/library/cd.ts';
import { doctor } from '../../src/library/doctor/doctor.ts';
import { keys } from '../../src/library/keys.ts';
import { list } from '../../src/library/list.ts';
import { send } from '../../src/library/send.ts';
import { afterTest } from '../support/cleanup.js';
import { failure } from '../support/outcome.js';
import { numberedLines } from '../support/payload.js';
import { assertSameBytes } from '../support/terminal.js';
import { Hpux } from './hpux.js';
import { Illumos } from './illumos.js';
import { simulatedWorld } from './world.js';

const callsTo = ({ kernel }, { pty }) => kernel.calls.filter((call) => call.pty === pty);

async function assertRefused(world, reader, code, message, options) {
  await failure(send(reader.name, 'text', { ...world.options, ...options }), code, message);
  assertSameBytes(await reader.allReceived(), '');
}

async function assertTypes(world, reader, spelling = reader.name) {
  await send(spelling, 'text', world.options);
  assertSameBytes(await reader.allReceived(), 'text\n');
}

for (const [title, Kernel, flags, tiocsti] of [
  ['illumos', Illumos, 0x802, 0x7417],
  ['HP-UX', Hpux, 0x20002, 0x80017472],
]) {
  describe(`simulated ${title}`, () => {
    it("loses an unpaced sender's bytes in silence, and refuses a wrong ioctl number", async () => {
      const world = simulatedWorld(new Kernel());
      const reader = world.reader({ mode: 'line', held: true });
      const host = world.kernel.connect('simulated');
      const { value: fd } = await host.open(`/dev/${reader.name}`, flags);
      assert.deepEqual(await host.ioctlEachByte(fd, 0x5412, Buffer.from('x')), { count: 0, errno: 'EINVAL' });
      assert.deepEqual(await host.ioctlEachByte(fd, tiocsti, numberedLines(9000)), { count: 9000 });
      reader.release();
      assert.ok((await reader.allReceived()).length < 2200);
    });

    it('leaves no lock file or descriptor, and never is the last to close a slave', async () => {
      const world = simulatedWorld(new Kernel());
      const [reader, empty] = [world.reader(), world.emptyTerminal({ owner: 'root' })];
      await list(world.options);
      await send('all', 'text', world.options).catch(() => {});
      assertSameBytes(await reader.allReceived(), 'text\n');
      assert.deepEqual([[...world.kernel.files.keys()], world.kernel.descriptors.size], [[], 0]);
      assert.deepEqual([reader.pty.masterSawEndOfFile, empty.masterSawEndOfFile], [undefined, undefined]);
    });

    it('pushes no module on a live stream that lacks one', async () => {
      const world = simulatedWorld(new Kernel());
      const reader = world.reader({ modules: ['ldterm'] });
      await assertRefused(world, reader, 'UNSUPPORTED', /lacks the STREAMS module ptem/);
      assert.deepEqual(reader.pty.modules, ['ldterm']);
    });

    it("refuses the caller's own terminal", async () => {
      const kernel = new Kernel();
      const world = { ...simulatedWorld(kernel), options: { reach: async () => kernel.connect(null) } };
      const reader = world.reader();
      kernel.spawn({ pid: process.pid, parent: reader.leader.pid, terminal: reader.pty, command: 'node' });
      await assertRefused(world, reader, 'PERMISSION_DENIED', /your own terminal/);
    });

    it('fails closed on a record that does not parse', async () => {
      const world = simulatedWorld(new Kernel());
      const reader = world.reader({ user: 'alice' });
      reader.leader.corrupt = 'cred';
      await assertRefused(world, reader, 'PERMISSION_DENIED', /cannot be checked \(.*parse/, { as: 'alice' });
    });

    it('gets Ctrl-C to a stuck program, and moves an idle shell', async () => {
      const world = simulatedWorld(new Kernel());
      const [stuck, shell] = [world.reader({ mode: 'line', held: true }), world.reader({ mode: 'line' })];
      for (const byte of numberedLines(2100)) stuck.pty.inject(byte);
      await keys(stuck.name, ['C-c'], world.options);
      assert.equal(stuck.pty.signalsRaised, 1);
      shell.leader.command = 'sh';
      await cd('idle', '/tmp', world.options);
      assertSameBytes(await shell.allReceived(), "cd '/tmp'\n");
    });

    it('lists for an ordinary login, and says what typing lacks', async () => {
      const kernel = new Kernel();
      const world = {
        ...simulatedWorld(kernel),
        options: { host: 'simulated', reach: async (name) => kernel.connect(name, 'alice') },
      };
      const [own] = [world.reader({ user: 'alice' }), world.reader()];
      assert.deepEqual(
        (await list(world.options)).map(({ allowed }) => allowed),
        [true, false],
      );
      await assertRefused(world, own, 'NOT_SET_UP', /log in as root/);
    });
  });
}

describe('simulated illumos alone', () => {
  it('retries EAGAIN from open, TIOCSTI and psinfo', async () => {
    const world = simulatedWorld(new Illumos());
    world.kernel.busyReads = 2;
    await assertTypes(world, world.reader({ busyOpens: 2, refusals: 3 }));
  });

  it('explains a locked slave', async () => {
    const world = simulatedWorld(new Illumos());
    await assertRefused(world, world.reader({ isLocked: true }), 'SYSTEM_ERROR', /is locked/);
  });

  it('does not open a hung-up slave that somebody holds, which would revive it', async () => {
    const world = simulatedWorld(new Illumos());
    const reader = world.reader();
    world.kernel.spawn({ holds: [reader.pty] });
    reader.hangUp();
    await assertRefused(world, reader, 'HANGUP', /has hung up/);
    assert.deepEqual(callsTo(world, reader), []);
  });

  it('explains EACCES in a non-global zone, and doctor fails there', async () => {
    const world = simulatedWorld(new Illumos({ globalZone: false }));
    await assertRefused(world, world.reader(), 'KERNEL_REFUSED', /non-global zone/);
    const [{ ok, checks }] = await doctor(world.options);
    assert.deepEqual([ok, /global zone/.test(checks.at(-1).remedy)], [false, true]);
  });

  it("pushes modules on doctor's pty only where the kernel has not", async () => {
    for (const [xpg4, modules] of [
      [false, ['ptem', 'ldterm']],
      [true, ['ptem', 'ldterm', 'ttcompat']],
    ]) {
      const world = simulatedWorld(new Illumos({ xpg4 }));
      assert.ok((await doctor(world.options))[0].ok);
      assert.deepEqual(world.kernel.ptys[0].modules, modules);
    }
  });

  it('aims by directory', async () => {
    const world = simulatedWorld(new Illumos());
    const [, reader] = [world.reader(), world.reader()];
    reader.leader.cwd = '/tmp/work';
    await assertTypes(world, reader, 'cwd:/tmp');
  });
});

describe('simulated HP-UX alone', () => {
  const CANDIDATE = 0x80017472;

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

  it('refuses if ps lacks a column that the policy needs', async () => {
    const world = simulatedWorld(new Hpux({ missingColumn: 'rgid' }));
    await assertRefused(world, world.reader({ user: 'alice' }), 'PERMISSION_DENIED', /ps failed.*rgid/, {
      as: 'alice',
    });
    assert.equal((await doctor(world.options))[0].ok, false);
  });

  it('says what it cannot answer, instead of matching nothing', async () => {
    const world = simulatedWorld(new Hpux({ tellsForeground: false }));
    const reader = world.reader();
    await failure(send('cwd:/tmp', 'text', world.options), 'UNSUPPORTED', /no working directory/);
    await failure(send('file:/tmp', 'text', world.options), 'UNSUPPORTED', /which files/);
    world.kernel.spawn({ terminal: reader.pty, command: 'vi' });
    await failure(send('cmd:vi', 'text', world.options), 'UNSUPPORTED', /which program is in the foreground/);
    assertSameBytes(await reader.allReceived(), '');
  });
});
