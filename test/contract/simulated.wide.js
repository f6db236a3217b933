import assert from 'node:assert/strict';
import { run } from '../../src/operations/run/run.ts';
import { fail } from '../simulation/errno.js';
import { mirroredWorld } from '../simulation/mirror.js';
import { privileged } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { describeRead, describeRun, hpux, illumos } from './simulated.js';

const [BASH, DASH, KSH_VI] = [
  ['bash', '--norc', '--noprofile'],
  ['dash', '-i'],
  ['ksh', '-i', '-o', 'vi'],
];
/** termio(7) of HP-UX */
const KERNEL_KEYS = 'intr ^? erase "#" kill @';

describeRun('illumos, in bash, with a 32-bit Perl', illumos({ bits: 32 }), { shell: BASH });
describeRun("illumos, in a zone's tmux", illumos({ zone: 3 }), { shell: DASH, inTmux: true });
describeRun(
  'HP-UX without sid and pgid, in ksh with the keys of the stock .profile',
  hpux({ missingColumns: ['sid', 'pgid'] }),
  { shell: KSH_VI, stty: 'erase ^H' },
);
describeRun("HP-UX, in ksh with the kernel's own keys", hpux(), { shell: KSH_VI, stty: KERNEL_KEYS });
describeRun("HP-UX, in line mode with the kernel's own keys", hpux(), { shell: DASH, stty: KERNEL_KEYS });
describeRead('illumos', illumos({ bits: 32 }), 'root');
describeRead('HP-UX', hpux(), 'alice');

privileged('run, where one look at the shell fails while the command runs', ['dash', 'perl'], () => {
  for (const [title, { createKernel }, isLook] of [
    ['illumos', illumos(), (subject, pid) => subject === `/proc/${pid}/psinfo`],
    ['HP-UX', hpux(), (subject) => subject.startsWith('ps ')],
  ]) {
    it(`takes neither the command nor the shell for ended, on simulated ${title}`, async () => {
      const world = await mirroredWorld(createKernel());
      const shell = await world.shell(DASH);
      const outcome = run(shell.name, 'env sleep 2; (exit 3)', world.options).catch((error) => error);
      await until(() => shell.foreground()?.command === 'sleep');
      const refresh = world.kernel.beforeCall;
      world.kernel.beforeCall = (name, subject) => {
        if (!isLook(String(subject), shell.leader.pid)) return refresh(name);
        world.kernel.beforeCall = refresh;
        fail('ENOMEM');
      };
      const [{ status, error }] = (await outcome).results;
      assert.equal(world.kernel.beforeCall, refresh, 'no look was made');
      // It may give up and say so.
      assert.deepEqual([status, error?.code], error ? [null, 'SYSTEM_ERROR'] : [3, undefined]);
    });
  }
});
