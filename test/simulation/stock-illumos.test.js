// The names, numbers and advice in which a stock illumos differs from Linux.
import assert from 'node:assert/strict';
import { cd } from '../../src/operations/cd/cd.ts';
import { doctor } from '../../src/operations/doctor/doctor.ts';
import { list } from '../../src/operations/list/list.ts';
import { diagnose } from '../../src/routes/helper/diagnosis.ts';
import { localPeople } from '../../src/setup/accounts.ts';
import { failure } from '../support/outcome.js';
import { until } from '../support/until.js';
import { Illumos } from './illumos.js';
import { simulatedWorld } from './world.js';

async function checksOf(kernel, wanted, caller) {
  const [{ checks }] = await doctor(simulatedWorld(kernel, caller).options);
  return checks.filter(({ name }) => name === wanted).map(({ status, detail }) => `${status}: ${detail}`);
}

describe('stock illumos, simulated', () => {
  for (const procfs of [true, false]) {
    it(`knows the profile shells, ${procfs ? 'with' : 'without'} procfs`, async () => {
      const world = simulatedWorld(new Illumos({ procfs }));
      const names = { pfsh: 'sh', pfksh: 'ksh', pfksh93: 'ksh93', pfbash: 'bash', pftcsh: 'tcsh', pfexec: 'pfexec' };
      const [shell] = Object.keys(names).map((command) => {
        const reader = world.reader({ mode: 'line' });
        Object.assign(reader.leader, { command, args: `-${command}` });
        return reader;
      });
      const listed = await list(world.options);
      assert.deepEqual(
        listed.map(({ foreground }) => foreground.command),
        Object.values(names),
      );
      await cd(shell.name, '/tmp', world.options);
      // Without procfs onpts cannot see the shell arrive, and returns once it has typed.
      if (!procfs) await until(() => shell.leader.cwd === '/tmp');
      assert.equal(shell.leader.cwd, '/tmp');
    });
  }

  for (const bits of [32, 64]) {
    it(`does not interrupt ksh93 in its builtin sleep or wait, as a ${bits}-bit Perl sees it`, async () => {
      const world = simulatedWorld(new Illumos({ bits }));
      const shell = world.reader({ mode: 'line' });
      for (const systemCall of ['nanosleep', 'waitsys']) {
        Object.assign(shell.leader, { command: 'ksh93', systemCall });
        await failure(cd(shell.name, '/tmp', world.options), 'NOT_AT_PROMPT');
      }
      assert.deepEqual([shell.pty.signalsRaised, (await shell.allReceived()).length], [0, 0]);
    });
  }

  it('names logins, and not chage, for an account that has expired', async () => {
    const said = 'sudo: account validation failure, is your account locked?\nsudo: a password is required';
    const start = { sudo: 'sudo', launcher: '/opt/onpts/helper', isOutdated: false, said };
    const advice = await diagnose(new Illumos().connect('simulated', 'alice'), [start]);
    assert.match(advice, /with: sudo logins -a -x -l alice$/);
  });

  it('takes the accounts from uid 100 on for people', async () => {
    assert.deepEqual(await localPeople(new Illumos().connect('simulated')), ['alice']);
  });

  for (const [version, expected] of [
    ['omnios-r151054-6ad70ba62c', /^ok: illumos$/],
    ['joyent_20260108T000000Z', /^ok: illumos$/],
    ['11.4.0.15.0', /^warning: This is Oracle Solaris \(11.4.0.15.0\), on which onpts is unverified/],
    ['Generic_147148-26', /^warning: This is Oracle Solaris/],
    ['', /^warning: .*may be Oracle Solaris/],
  ]) {
    it(`has doctor tell illumos from Solaris where uname -v prints "${version}"`, async () => {
      assert.match((await checksOf(Object.assign(new Illumos(), { version }), 'backend')).join(), expected);
    });
  }

  it('has doctor say when a login cannot see the processes of others', async () => {
    const mentionsIt = async (hidesOthers) =>
      (await checksOf(Object.assign(new Illumos(), { hidesOthers }), 'processes', { login: 'alice' })).some((check) =>
        check.includes('proc_info'),
      );
    assert.deepEqual([await mentionsIt(true), await mentionsIt(false)], [true, false]);
  });
});
