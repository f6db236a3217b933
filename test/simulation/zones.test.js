// Where root lacks a privilege on illumos, TIOCSTI cannot work. That is known in advance, and tmux still serves.
import assert from 'node:assert/strict';
import { backendFor } from '../../src/backends/platforms.ts';
import { doctor } from '../../src/operations/doctor/doctor.ts';
import { list } from '../../src/operations/list/list.ts';
import { checkKernel } from '../../src/setup/install.ts';
import { afterTest } from '../support/cleanup.js';
import { onpts, run, succeeds } from '../support/run.js';
import { privileged } from '../support/sandbox.js';
import { Illumos } from './illumos.js';
import { assertRefused, assertTypes, callsTo, simulatedWorld } from './world.js';

const TIOCSTI = 0x7417;

for (const [place, options, words] of [
  ['in a non-global zone', { zone: 3 }, /TIOCSTI takes every privilege, and root in a non-global zone lacks some/],
  ['under a cut limit set', { allPrivileges: false }, /TIOCSTI takes every privilege, and this login's limit set/],
]) {
  for (const login of ['root', 'alice']) {
    describe(`${login} on simulated illumos, ${place}`, () => {
      const worldWith = (tmux) => simulatedWorld(new Illumos(options), { login, tmux });
      const triedTiocsti = (world, reader) => callsTo(world, reader).some(({ request }) => request === TIOCSTI);

      it('is told by list that only the panes can be reached, and why', async () => {
        const world = worldWith(true);
        const readers = [world.reader(), world.reader({ pane: false })];
        const notices = [];
        const listed = await list({ ...world.options, onNotice: (message) => notices.push(message) });
        assert.match(notices.join('\n'), words);
        assert.deepEqual(
          listed.map(({ route }) => route),
          ['tmux', null],
        );
        assert.ok(!readers.some((reader) => triedTiocsti(world, reader)));
      });

      it('types into a pane, and is pointed to tmux for any other terminal', async () => {
        const world = worldWith(true);
        const [pane, other] = [world.reader(), world.reader({ pane: false })];
        await assertTypes(world, pane);
        await assertRefused(world, other, 'KERNEL_REFUSED', new RegExp(`${words.source}.*your own tmux`));
        assert.ok(!triedTiocsti(world, pane) && !triedTiocsti(world, other));
      });

      it('is refused by setup, which names tmux, and is not sent to it by doctor', async () => {
        const world = worldWith(false);
        const backend = await backendFor(world.kernel.connect('simulated', login));
        await assert.rejects(checkKernel(backend), {
          code: 'KERNEL_REFUSED',
          message: new RegExp(`nothing was changed. ${words.source}.*\\n.*the route tmux`),
        });
        const [{ checks }] = await doctor(world.options);
        assert.ok(!checks.some(({ remedy }) => / setup/.test(remedy)));
      });

      for (const [tmux, expected] of [
        [true, { ok: true, privilege: 'warning', 'route tmux': 'ok', proof: 'ok' }],
        [false, { ok: false, privilege: 'failed', 'route tmux': 'warning', proof: 'failed' }],
      ]) {
        it(`is told so by doctor, which ${tmux ? 'proves tmux' : 'fails without tmux'}`, async () => {
          const [{ ok, checks }] = await doctor(worldWith(tmux).options);
          assert.match(checks.find(({ name }) => name === 'privilege').detail, words);
          const statuses = checks.flatMap(({ name, status }) => (name in expected ? [[name, status]] : []));
          assert.deepEqual({ ok, ...Object.fromEntries(statuses) }, expected);
        });
      }
    });
  }
}

describe('simulated illumos', () => {
  it('sends an ordinary login in the global zone to the set-up', async () => {
    const world = simulatedWorld(new Illumos(), { login: 'alice' });
    await assertRefused(world, world.reader(), 'NOT_SET_UP', /onpts setup/);
    assert.deepEqual(await checkKernel(await backendFor(world.kernel.connect('simulated'))), []);
  });

  it('explains EACCES in a zone that has no procfs to tell it in advance', async () => {
    const world = simulatedWorld(new Illumos({ zone: 3, procfs: false }));
    await assertRefused(world, world.reader(), 'KERNEL_REFUSED', /EACCES.*non-global zone/);
  });
});

privileged('setup in a Linux container without CAP_SYS_ADMIN', ['sudo', 'setpriv'], () => {
  it('warns and goes on, since it may be building an image', async () => {
    afterTest(() => succeeds(onpts(['setup', '--remove'])));
    const confined = ['setpriv', '--bounding-set=-sys_admin', '--inh-caps=-sys_admin'];
    const { status, stdout, stderr } = await run([...confined, 'onpts', 'setup', '--user', 'alice']);
    assert.match(stderr, /^Warning: The helper cannot type here yet.*CAP_SYS_ADMIN/);
    assert.deepEqual([status, /^Granted: alice/m.test(stdout)], [0, true]);
  });
});
