// The agent and the Linux backend on real kernels of other processors: another byte order, and other ioctl numbers.
import assert from 'node:assert/strict';
import { arbitraryBytes, numberedLines } from '../support/payload.js';
import { Guest } from './guest.js';
import { PROCESSORS } from './processors.js';

const LENGTH = 40_000;
const QUIET = { status: 0, stdout: '', stderr: '' };

/** Reads that many bytes, slowly enough for the queue to fill, and prints them in hex. */
const reader = (length) =>
  `select undef, undef, undef, 0.001 while length $got < ${length} and sysread STDIN, $got, 700, length $got; ` +
  'print "got ", unpack("H*", $got), ".\\n"; sleep';

async function assertReceived(terminal, expected) {
  const [, hex] = await terminal.prints(/got (\w*)\./);
  assert.ok(hex === Buffer.from(expected).toString('hex'), 'what arrived differs from what was sent');
}

function json({ status, stdout, stderr }) {
  assert.equal(status, 0, stdout + stderr);
  return JSON.parse(stdout);
}

for (const processor of PROCESSORS) {
  describe(`a Linux guest on ${processor.machine}`, function () {
    this.timeout(600_000).slow(60_000);
    let guest;
    before(() => (guest = new Guest()).boot(processor));
    after(() => guest.destroy());

    it('passes doctor', async () => {
      const { ok, facts } = json(await guest.onpts(['doctor', '--json']));
      assert.deepEqual([ok, facts.machine, facts.littleEndian], [true, processor.machine, processor.littleEndian]);
    });

    it('lists a terminal with its owner, program and state', async () => {
      const { name, pid } = await guest.terminal('alice', '-echo', 'sleep');
      const listed = json(await guest.onpts(['list', '--json'])).find((terminal) => terminal.name === name);
      assert.deepEqual(
        [listed.owner, listed.foreground.pid, listed.foreground.command, listed.state],
        ['alice', pid, 'perl', 'password'],
      );
    });

    it('interrupts a program with Ctrl-C', async () => {
      const terminal = await guest.terminal(
        'alice',
        'sane',
        '$SIG{INT} = sub { print "caught\\n" }; print "armed"; sleep',
      );
      await terminal.prints(/armed/);
      assert.deepEqual(await guest.onpts(['keys', terminal.name, 'C-c']), QUIET);
      await terminal.prints(/caught/);
    });

    for (const [title, modes, payload, options] of [
      ['40 KB of arbitrary bytes in raw mode', 'raw -echo', arbitraryBytes(LENGTH), []],
      ['40 KB of lines in line mode', 'sane', numberedLines(LENGTH), []],
      ['40 KB as alice, under the policy', 'raw -echo', arbitraryBytes(LENGTH, 1), ['--as', 'alice']],
    ]) {
      it(`types ${title}`, async () => {
        const terminal = await guest.terminal('alice', modes, reader(LENGTH));
        assert.deepEqual(await guest.onpts(['send', ...options, terminal.name], payload), QUIET);
        await assertReceived(terminal, payload);
      });
    }

    it('refuses alice a terminal of hers that a root process holds open', async () => {
      const terminal = await guest.terminal('alice', 'raw -echo', reader(5));
      const holder = await guest.terminal('root', 'sane', `open HELD, "/dev/${terminal.name}"; print "held"; sleep`);
      await holder.prints(/held/);
      const { status, stderr } = await guest.onpts(['send', '--as', 'alice', terminal.name, 'hers']);
      assert.match(stderr, new RegExp(`Permission denied.*process ${holder.pid} \\(perl\\)`));
      assert.equal(status, 1);
      assert.deepEqual(await guest.onpts(['send', terminal.name, 'root']), QUIET);
      await assertReceived(terminal, 'root\n');
    });
  });
}
