import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { backendFor } from '../../src/backends/platforms.ts';
import { Pacer } from '../../src/core/delivery/pacing.ts';
import { doctor } from '../../src/operations/doctor/doctor.ts';
import { send } from '../../src/operations/send/send.ts';
import { failure } from '../support/outcome.js';
import { inChunks, numberedLines } from '../support/payload.js';
import { assertSameBytes } from '../support/terminal.js';
import { until } from '../support/until.js';
import { Illumos } from './illumos.js';
import { assertRefused, assertTypes, callsTo, simulatedWorld } from './world.js';

const [TIOCSTI, FIONREAD] = [0x7417, 0x4004667f];

describe('simulated illumos', () => {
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

  for (const [errno, zone] of [
    ['EIO', 3],
    ['ESTALE', 0],
    ['EACCES', 0],
  ]) {
    it(`is not put off by a stranger's network file that gives ${errno}`, async () => {
      const world = simulatedWorld(new Illumos(), { as: 'alice' });
      world.kernel.spawn({ user: 'bob', zone, holds: [{ errno }] });
      await assertTypes(world, world.reader());
    });
  }

  it('still sees the terminal among the other descriptors of such a process', async () => {
    const world = simulatedWorld(new Illumos(), { as: 'alice' });
    const reader = world.reader();
    const { pid } = world.kernel.spawn({ zone: 3, holds: [{ errno: 'EIO' }, reader.pty] });
    await assertRefused(world, reader, 'PERMISSION_DENIED', new RegExp(`process ${pid} `));
  });

  it("does not let doctor's pty become the agent's terminal", async () => {
    const world = simulatedWorld(new Illumos());
    const [{ ok, checks }] = await doctor(world.options);
    assert.ok(ok, JSON.stringify(checks));
    assert.ok(!world.kernel.calls.some(({ request }) => request === 0x5302));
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

describe('the queue of simulated illumos', () => {
  it('behaves as the real ldterm was measured to', () => {
    const typed = (mode, echo, length) => {
      const pty = new Illumos().allocate();
      pty.setMode(mode, echo);
      for (let count = 0; count < length; count++) pty.inject(0x61);
      return pty;
    };
    const switched = typed('line', true, 2000);
    switched.setMode('raw', true);
    assert.equal(switched.unread, 0);
    for (let count = 0; count < 150; count++) switched.inject(0x62);
    assert.deepEqual(
      [switched.unread, typed('raw', true, 2048).unread, typed('raw', true, 2049).unread],
      [101, 2048, 0],
    );
    assert.throws(() => typed('raw', false, 4096).inject(0x61), /EAGAIN/);
  });

  it('takes bursts of more than 1,000 bytes', async () => {
    const world = simulatedWorld(new Illumos());
    const reader = world.reader({ mode: 'line' });
    await send(reader.name, null, { ...world.options, input: numberedLines(20_000) });
    const calls = callsTo(world, reader).map(({ request }) => request);
    const bursts = calls.filter((request, index) => request === TIOCSTI && calls[index - 1] !== TIOCSTI).length;
    assert.ok(calls.includes(FIONREAD) && bursts <= 40, `${bursts} bursts`);
    assertSameBytes(await reader.allReceived(), numberedLines(20_000));
  });

  for (const [mode, text] of [
    ['raw', 'b'.repeat(150)],
    ['line', 'b\n'.repeat(75)],
  ]) {
    it(`loses nothing in ${mode} mode after a line that an earlier sender left unfinished`, async () => {
      const world = simulatedWorld(new Illumos());
      const reader = world.reader({ mode: 'line', held: true });
      await send(reader.name, 'a'.repeat(2000), { ...world.options, newline: false });
      reader.pty.setMode(mode, true);
      const sending = send(reader.name, text, { ...world.options, newline: false });
      await until(() => reader.pty.unread > 0);
      reader.release();
      await sending;
      assertSameBytes(await reader.allReceived(), 'a'.repeat(2000) + text);
    });
  }

  it('loses nothing, whenever the program reads or changes its modes', async () => {
    const turn = fc.record({
      read: fc.constantFrom(0, 0, 1, 700, 5000),
      modes: fc.option(fc.tuple(fc.constantFrom('raw', 'line'), fc.boolean()), { freq: 3 }),
      duringBurst: fc.boolean(),
    });
    const lineLengths = fc.array(fc.oneof(fc.nat(30), fc.integer({ min: 900, max: 2045 })), { minLength: 6 });
    const losesNothing = async (lengths, turns) => {
      const world = simulatedWorld(new Illumos());
      const { pty, name } = world.reader({ mode: 'line', held: true });
      const { naming, injector } = await backendFor(world.kernel.connect('simulated'));
      const terminal = await naming.find(name);
      const text = Buffer.from(lengths.map((length) => `${'x'.repeat(length)}\n`).join(''));
      const [pacer, chunks] = [new Pacer(), []];

      for (let [rest, looks] = [text, 0]; rest.length > 0; assert.ok(++looks < 300, 'it is stuck')) {
        const { read, modes, duringBurst } = turns[looks] ?? { read: Infinity };
        const state = await injector.peek(terminal);
        const { kind, length = 0 } = pacer.plan(rest, state);
        for (const [index, byte] of rest.subarray(0, length).entries()) {
          if (modes && duringBurst && index === length >> 1) pty.setMode(...modes);
          pty.inject(byte);
        }
        if (kind === 'type') pacer.record(rest.subarray(0, length), state.modes);
        rest = rest.subarray(length);
        if (modes) pty.setMode(...modes);
        if (read) chunks.push(pty.read(read));
      }
      assertSameBytes(Buffer.concat([...chunks, pty.read(Infinity), Buffer.from(pty.unfinished)]), text);
    };
    await fc.assert(fc.asyncProperty(lineLengths, fc.array(turn, { size: 'medium' }), losesNothing), {
      endOnFailure: true,
    });
  });

  it('leaves room for the bytes that wait uncounted for VMIN', async () => {
    const world = simulatedWorld(new Illumos());
    const reader = world.reader({ echo: true, held: true, min: 250 });
    const text = Buffer.from('x\n'.repeat(1200));
    const input = Readable.from(inChunks(text, [1748, 250, 290]));
    const { bytesTyped } = await failure(
      send(reader.name, null, { ...world.options, input, timeoutMs: 500 }),
      'TIMEOUT',
    );
    reader.release();
    assertSameBytes(await reader.allReceived(), text.subarray(0, bytesTyped));
  });
});
