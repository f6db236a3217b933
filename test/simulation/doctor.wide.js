// doctor's measurements, on simulated machines that differ from what the backends assume.
import assert from 'node:assert/strict';
import { doctor } from '../../src/operations/doctor/doctor.ts';
import { fail } from './errno.js';
import { Hpux } from './hpux.js';
import { Illumos } from './illumos.js';
import { callsTo, simulatedWorld } from './world.js';

async function examine(kernel, options) {
  const [{ ok, checks }] = await doctor(simulatedWorld(kernel, options).options);
  return { ok, ...Object.fromEntries(checks.map((check) => [check.name.replace(' (STREAMS pty)', ''), check])) };
}

function refusing(kernel, refused) {
  const ioctl = kernel.ioctl.bind(kernel);
  kernel.ioctl = (open, request, ...rest) => (request === refused ? fail('EINVAL') : ioctl(open, request, ...rest));
  return kernel;
}

const limitsIn = ({ measured: { queue, queueOfLines, longestLine, overflow, unfinishedLine } }) =>
  [queue, queueOfLines, longestLine, overflow, unfinishedLine].join();

describe("doctor's measurements", () => {
  it('finds the limits of simulated illumos', async () => {
    const { ok, limits, requests, modes, ps } = await examine(new Illumos());
    assert.equal(limitsIn(limits), '2048,2048,2045,flushes the queue,hidden');
    assert.deepEqual(
      [ok, ...[limits, requests, modes, ps].map(({ status }) => status)],
      [true, 'ok', 'ok', 'ok', 'ok'],
    );
  });

  it('settles what is unconfirmed of simulated HP-UX', async () => {
    const found = await examine(
      new Hpux({ maxInput: 512, missingColumns: ['pgid'], header: "#define TIOCSTI _IOW('t', 114, char)" }),
    );
    assert.equal(limitsIn(found.limits), '512,512,511,flushes the queue,hidden');
    assert.deepEqual(
      [found.ok, found.requests.measured.TIOCGPGRP.errno, found['requests (classic pty)'].measured.TIOCSTI.errno],
      [true, 'ENOTTY', 'ENOTTY'],
    );
    assert.deepEqual([found.ps.detail, found.ps.measured.tty], ['has no column pgid', 'pts/0']);
    const { headers, files, ps } = found.system.measured;
    assert.match(ps.zombie, /Z +\? +0 <defunct>/);
    assert.equal(found['hang-up'].measured.errno, 'EIO');
    assert.deepEqual([headers.TIOCSTI, headers.ISPTM, files['/usr/bin/sudo']], ['0x80017472', null, null]);
    assert.match(files['/dev/pts/tb'], /device 0x59000001/);
  });

  it('measures classic ptys too, where they take TIOCSTI', async () => {
    const found = await examine(new Hpux({ classicAccepts: true }));
    assert.deepEqual([found['limits (classic pty)'].measured.queue, found['proof (classic pty)'].status], [255, 'ok']);
  });

  for (const [title, createKernel, name, words] of [
    ['a small stream head', () => new Illumos({ highWater: 512 }), 'limits', /queue holds 512 bytes, not the 2047/],
    ['a short line', () => new Illumos({ longestLine: 255 }), 'limits', /a line holds 255 bytes, not the 2045/],
    ['a small MAX_INPUT', () => new Hpux({ maxInput: 250 }), 'limits', /a line holds 249 bytes, not the 250/],
    ['no I_NREAD', () => refusing(new Illumos(), 0x5301), 'requests', /I_NREAD gives EINVAL/],
    ['another slot for a character', () => new Hpux({ slots: { ...new Hpux().slots, susp: 7 } }), 'modes', /stty susp/],
  ]) {
    it(`fails on a machine with ${title}`, async () => {
      const { ok, [name]: check } = await examine(createKernel());
      assert.match(check.detail, words);
      assert.deepEqual([ok, check.status], [false, 'failed']);
    });
  }

  it('warns of a terminal that does not show its hang-up', async () => {
    const kernel = new Hpux();
    kernel.hangUp = (pty) => (pty.hasMaster = false);
    const { ok, 'hang-up': check } = await examine(kernel);
    assert.deepEqual([ok, check.status, check.detail], [true, 'warning', 'a terminal that has hung up still answers']);
  });

  it('warns where it cannot measure, and goes on to the proof', async () => {
    const { ok, limits, proof } = await examine(refusing(new Hpux(), 0x20005407));
    assert.match(limits.detail, /Not measured: TCFLSH/);
    assert.deepEqual([ok, limits.status, proof.status], [true, 'warning', 'ok']);
  });

  it('measures all but the limits for an ordinary login', async () => {
    const { requests, modes, limits } = await examine(new Illumos(), { login: 'alice' });
    assert.deepEqual([requests.measured.TIOCSTI.errno, modes.status, limits.measured], ['EACCES', 'ok', undefined]);
    assert.match(limits.detail, /not measured/);
  });

  it('touches no other terminal, and leaves nothing open', async () => {
    for (const kernel of [new Illumos(), new Hpux({ classicAccepts: true })]) {
      const world = simulatedWorld(kernel);
      const [stranger, processes] = [world.reader({ user: 'bob' }), kernel.processes.size];
      assert.ok((await doctor(world.options))[0].ok);
      assert.deepEqual([callsTo(world, stranger), kernel.descriptors.size, kernel.processes.size], [[], 0, processes]);
    }
  });
});
