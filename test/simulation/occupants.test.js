// Who counts as on a terminal, where that turns on what illumos and HP-UX show of masters and sessions.
import assert from 'node:assert/strict';
import { doctor } from '../../src/operations/doctor/doctor.ts';
import { Hpux } from './hpux.js';
import { Illumos } from './illumos.js';
import { assertRefused, assertTypes, simulatedWorld } from './world.js';

const assertDenied = (world, reader, words) => assertRefused(world, reader, 'PERMISSION_DENIED', words);

/** Alice's terminal runs a relay to a second pty, where a shell of `user` is a child of process 1 or of the relay. */
function withRelay(world, { user, isChild }) {
  const [reader, far] = [world.reader(), world.reader({ user })];
  const relay = world.kernel.spawn({ user: 'alice', terminal: reader.pty, masters: [far.pty] });
  if (isChild) far.leader.parent = relay.pid;
  return [reader, far];
}

/** Like Konsole, alice's emulator holds both ends of each tab. In the second one she has become root. */
function withTabs(world, user = 'alice') {
  const tabs = [world.reader(), world.reader({ user: 'root', owner: 'alice' })];
  const ptys = tabs.map(({ pty }) => pty);
  const emulator = world.kernel.spawn({ user, holds: ptys, masters: ptys });
  for (const { leader } of tabs) leader.parent = emulator.pid;
  return [...tabs, emulator];
}

for (const bits of [64, 32]) {
  describe(`masters on simulated ${bits}-bit illumos`, () => {
    let world;
    beforeEach(() => (world = simulatedWorld(new Illumos({ bits }), { as: 'alice' })));

    it('refuses a root shell behind a relay', async () => {
      const [reader, far] = withRelay(world, { user: 'root' });
      await assertDenied(world, reader, new RegExp(`process ${far.leader.pid} .*behind a relay`));
    });

    it('allows her own shell there, until root holds that pty open', async () => {
      const [reader, far] = withRelay(world, { user: 'alice' });
      await assertTypes(world, reader);
      const [next, { pid }] = [world.reader(), world.kernel.spawn({ holds: [far.pty] })];
      next.leader.masters.push(far.pty);
      await assertDenied(world, next, new RegExp(`process ${pid} .*behind a relay`));
    });

    it("does not count the emulator's other tabs", async () => {
      const [hers, roots] = withTabs(world);
      await assertTypes(world, hers);
      await assertDenied(world, roots, new RegExp(`process ${roots.leader.pid} `));
    });

    it('counts a root emulator only if it holds the slave too', async () => {
      const [hers, , emulator] = withTabs(world, 'root');
      await assertDenied(world, hers, new RegExp(`process ${emulator.pid} .*holds the terminal open`));
      emulator.holds = [];
      await assertTypes(world, hers);
    });
  });
}

for (const [title, createKernel] of [
  ['HP-UX', () => new Hpux({ missingColumns: [] })],
  ['illumos without procfs', () => new Illumos({ procfs: false })],
]) {
  describe(`masters on simulated ${title}`, () => {
    let world;
    beforeEach(() => (world = simulatedWorld(createKernel(), { as: 'alice' })));

    it('refuses a root shell that descends from a relay', async () => {
      const [reader, far] = withRelay(world, { user: 'root', isChild: true });
      await assertDenied(world, reader, new RegExp(`process ${far.leader.pid} .*descends`));
    });

    it('admits in doctor that any other is out of sight', async () => {
      const [{ checks }] = await doctor({ ...world.options, as: undefined });
      assert.ok(checks.some(({ status, detail }) => status === 'warning' && /who holds a master/.test(detail)));
    });

    it('cannot tell an emulator from any other holder, and so refuses', async () => {
      const [hers, roots] = withTabs(world);
      await assertDenied(world, hers, new RegExp(`process ${roots.leader.pid} .*descends`));
    });
  });
}

describe('session leaders on the simulations', () => {
  for (const [title, createKernel] of [
    ['illumos', () => new Illumos()],
    ['HP-UX', () => new Hpux({ missingColumns: [] })],
  ]) {
    it(`refuses a terminal whose leader ${title} does not show`, async () => {
      const world = simulatedWorld(createKernel(), { as: 'alice' });
      const reader = world.reader();
      world.kernel.spawn({ user: 'alice', terminal: reader.pty, parent: reader.leader.pid });
      world.kernel.exit(reader.leader);
      await assertDenied(world, reader, /no session leader is visible/);
    });
  }

  it('refuses the pane of a root leader that illumos hides from a login without proc_info', async () => {
    const world = simulatedWorld(Object.assign(new Illumos(), { hidesOthers: true }), { login: 'alice', tmux: true });
    const [hers, roots] = [world.reader(), world.reader({ user: 'root', owner: 'alice' })];
    world.kernel.spawn({ user: 'alice', terminal: roots.pty, parent: roots.leader.pid });
    await assertTypes(world, hers);
    await assertDenied(world, roots, /no session leader is visible/);
  });

  it('still checks every process where HP-UX has no sid, and the leader is inferred', async () => {
    const world = simulatedWorld(new Hpux({ missingColumns: ['sid'] }), { as: 'alice' });
    const reader = world.reader({ user: 'root', owner: 'alice' });
    world.kernel.spawn({ user: 'alice', terminal: reader.pty, age: 500 });
    await assertDenied(world, reader, new RegExp(`process ${reader.leader.pid} .*uid 0`));
  });

  for (const createKernel of [() => new Illumos(), () => new Hpux({ missingColumns: [] })]) {
    it(`refuses an ordinary login's pane that has a root job, on ${createKernel().facts.system}`, async () => {
      const world = simulatedWorld(createKernel(), { login: 'alice', tmux: true });
      const reader = world.reader();
      const { pid } = world.kernel.spawn({ terminal: reader.pty, parent: reader.leader.pid, command: 'su' });
      await assertDenied(world, reader, new RegExp(`process ${pid} `));
    });
  }
});
