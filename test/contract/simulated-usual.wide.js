import assert from 'node:assert/strict';
import { run } from '../../src/operations/run/run.ts';
import { mirroredWorld } from '../simulation/mirror.js';
import { failure } from '../support/outcome.js';
import { privileged } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { describeRead, describeRun, hpux, illumos } from './simulated.js';

describeRun('illumos, in ksh93', illumos(), { shell: ['ksh', '-i'] });
describeRun('HP-UX, in a POSIX shell', hpux(), { shell: ['dash', '-i'] });
describeRead('illumos in a zone', illumos({ zone: 3 }), 'alice');
describeRead('HP-UX', hpux(), 'root');

privileged("run, with the simulated systems' own facts", ['ksh', 'perl'], () => {
  // ksh gives no status for a job that stops, so the number is onpts's.
  for (const [title, { createKernel }, expected] of [
    ['illumos', illumos(), 128 + 24],
    ['HP-UX', hpux(), 128 + 25],
  ]) {
    it(`gives ${expected} after Ctrl-Z on ${title}`, async () => {
      const world = await mirroredWorld(createKernel());
      const shell = await world.shell(['ksh', '-i']);
      const [{ results }] = await Promise.all([
        run(shell.name, 'env sleep 600', world.options),
        until(() => shell.foreground()?.command === 'sleep').then(() => shell.press('\x1a')),
      ]);
      assert.equal(results[0].status, expected);
    });
  }

  it('names chmod +t for the /tmp of an old HP-UX, and types nothing', async () => {
    const world = await mirroredWorld(hpux().createKernel(), { tmpMode: 0o777 });
    const shell = await world.shell(['ksh', '-i']);
    const { bytesTyped } = await failure(run(shell.name, 'true', world.options), 'RUN_FAILED', /chmod \+t \/tmp/);
    assert.deepEqual([bytesTyped, world.leftovers()], [0, []]);
  });
});
