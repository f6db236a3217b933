// The agent and the Linux backend on real kernels of other processors and ages: another byte order and word
// size, other ioctl numbers, and a /proc that shows less.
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

async function dash(guest) {
  const shell = await guest.terminal('alice', 'sane', '$ENV{PS1} = "ready> "; exec "dash", "-i"');
  await shell.prints(/ready> /);
  return shell;
}

function json({ status, stdout, stderr }) {
  assert.equal(status, 0, stdout + stderr);
  return JSON.parse(stdout);
}

for (const processor of PROCESSORS) {
  describe(`a Linux guest on ${processor.machine}${processor.release ? `, with Debian ${processor.release}` : ''}`, function () {
    this.timeout(600_000).slow(60_000);
    let guest;
    before(() => (guest = new Guest()).boot(processor));
    after(() => guest.destroy());

    it('passes doctor', async () => {
      const { ok, facts } = json(await guest.onpts(['doctor', '--json']));
      assert.deepEqual([ok, facts.machine, facts.littleEndian], [true, processor.machine, processor.littleEndian]);
      assert.match(facts.release, processor.kernel ?? /^6\./);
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

    it('refuses alice a terminal of hers that a root process has kept as /dev/tty', async () => {
      const [uid, gid] = [1000, 1000];
      // The grandchild leaves the session and its parent, and keeps nothing but /dev/tty.
      const holder = 'open T, "/dev/tty"; POSIX::setsid(); print "holder $$."; POSIX::close($_) for 0 .. 2; sleep 300';
      const leave = `use POSIX (); unless (fork) { unless (fork) { ${holder} } POSIX::_exit(0) } wait`;
      const becomeAlice = `chown ${uid}, ${gid}, "/proc/self/fd/0"; $) = "${gid} ${gid}"; POSIX::setgid(${gid}); POSIX::setuid(${uid})`;
      const terminal = await guest.terminal(
        'root',
        'raw -echo',
        `${leave}; ${becomeAlice}; print "hers"; ${reader(5)}`,
      );
      const [[, pid]] = [await terminal.prints(/holder (\d+)\./), await terminal.prints(/hers/)];
      const { status, stderr } = await guest.onpts(['send', '--as', 'alice', terminal.name, 'hers']);
      assert.match(stderr, new RegExp(`Permission denied.*process ${pid} .*holds the terminal open`));
      assert.equal(status, 1);
      assert.deepEqual(await guest.onpts(['send', terminal.name, 'root']), QUIET);
      await assertReceived(terminal, 'root\n');
    });

    it('waits for a command that changes the permissions of its terminal', async () => {
      const shell = await dash(guest);
      const command = 'chmod 600 $(tty); sleep 3; echo done >/tmp/waited';
      assert.deepEqual(await guest.onpts(['send', '--wait', shell.name, command]), QUIET);
      await guest.login('alice', 'cat /tmp/waited').prints(/done/);
    });

    it('changes the directory of a dash at its prompt, and leaves one alone that waits for a job', async () => {
      const shell = await dash(guest);
      assert.deepEqual(await guest.onpts(['cd', shell.name, '/usr']), QUIET);
      shell.write('sleep 300 & echo job $! in $PWD.; wait; echo went on $((6*7))\n');
      const [, job] = await shell.prints(/job (\d+) in \/usr\./);
      assert.equal((await guest.onpts(['cd', shell.name, '/tmp'])).status, 1);
      guest.login('alice', `kill ${job}`);
      await shell.prints(/went on 42/);
      assert.doesNotMatch(shell.stdout, /\/tmp/);
    });
  });
}
