// What illumos and HP-UX have in common and Linux lacks, tested against the simulations. The rest is in test/contract.
import assert from 'node:assert/strict';
import { PassThrough } from 'node:stream';
import { cd } from '../../src/operations/cd/cd.ts';
import { keys } from '../../src/operations/keys/keys.ts';
import { list } from '../../src/operations/list/list.ts';
import { send } from '../../src/operations/send/send.ts';
import { numberedLines } from '../support/payload.js';
import { assertSameBytes } from '../support/terminal.js';
import { until } from '../support/until.js';
import { SYSTEMS } from './systems.js';
import { assertRefused, callsTo, simulatedWorld } from './world.js';

for (const { title, createKernel, slaveFlags, tiocsti, longestLine } of SYSTEMS) {
  describe(`simulated ${title}`, () => {
    it("loses an unpaced sender's bytes in silence, and refuses a wrong ioctl number", async () => {
      const world = simulatedWorld(createKernel());
      const reader = world.reader({ mode: 'line', held: true });
      const host = world.kernel.connect('simulated');
      const { value: fd } = await host.open(`/dev/${reader.name}`, slaveFlags);
      assert.deepEqual(await host.ioctlEachByte(fd, 0x5412, Buffer.from('x')), { count: 0, errno: 'EINVAL' });
      assert.deepEqual(await host.ioctlEachByte(fd, tiocsti, numberedLines(9000)), { count: 9000 });
      reader.release();
      assert.ok((await reader.allReceived()).length < 2200);
    });

    it('leaves no lock file or descriptor, and never is the last to close a slave', async () => {
      const world = simulatedWorld(createKernel());
      const [reader, empty] = [world.reader(), world.emptyTerminal({ owner: 'root' })];
      await list(world.options);
      await send('all', 'text', world.options).catch(() => {});
      assertSameBytes(await reader.allReceived(), 'text\n');
      assert.deepEqual(
        [[...world.kernel.files.keys()].filter((path) => path.includes('onpts')), world.kernel.descriptors.size],
        [[], 0],
      );
      assert.deepEqual([reader.pty.masterSawEndOfFile, empty.masterSawEndOfFile], [undefined, undefined]);
    });

    /** Types the longest line without its end, and has the program leave line mode. More text can follow in `input`. */
    async function strandLine(options) {
      const world = simulatedWorld(createKernel());
      const reader = world.reader({ mode: 'line', ...options });
      const [start, input] = ['a'.repeat(longestLine), new PassThrough()];
      const sending = send(reader.name, null, { ...world.options, input });
      input.write(start);
      await until(() => reader.pty.unfinished.length === start.length);
      reader.pty.setMode('raw', true);
      return { reader, start, input, sending };
    }

    it('loses nothing when the program leaves line mode in the middle of a line', async () => {
      const { reader, start, input, sending } = await strandLine({ held: true });
      input.end('b'.repeat(150));
      await until(() => reader.pty.unfinished.length === 0);
      reader.release();
      await sending;
      assertSameBytes(await reader.allReceived(), start + 'b'.repeat(150));
    });

    it('goes on once the program has read the line that it left behind', async () => {
      const { reader, start, input, sending } = await strandLine();
      await until(() => reader.received().length === start.length);
      input.end('b'.repeat(5000));
      await sending;
      assertSameBytes(await reader.allReceived(), start + 'b'.repeat(5000));
    });

    it("waits until a command has run, by the shell's return to its prompt", async () => {
      const world = simulatedWorld(createKernel());
      const shell = world.reader({ mode: 'line', held: true });
      shell.leader.command = 'ksh';
      let isOver = false;
      const sending = send(shell.name, 'make', { ...world.options, wait: true }).finally(() => (isOver = true));
      await until(() => shell.pty.unread > 0);
      const job = world.kernel.spawn({ terminal: shell.pty, parent: shell.leader.pid, command: 'make' });
      shell.pty.foregroundGroup = job.pid;
      shell.release();
      await shell.allReceived();
      const callsBefore = callsTo(world, shell).length;
      await until(() => isOver || callsTo(world, shell).length > callsBefore + 40);
      assert.equal(isOver, false);
      world.kernel.exit(job);
      shell.pty.foregroundGroup = shell.leader.pid;
      await sending;
    });

    it('pushes no module on a live stream that lacks one', async () => {
      const world = simulatedWorld(createKernel());
      const reader = world.reader({ modules: ['ldterm'] });
      await assertRefused(world, reader, 'UNSUPPORTED', /lacks the STREAMS module ptem/);
      assert.deepEqual(reader.pty.modules, ['ldterm']);
    });

    it("refuses the caller's own terminal", async () => {
      const kernel = createKernel();
      const world = { ...simulatedWorld(kernel), options: { reach: async () => kernel.connect(null) } };
      const reader = world.reader();
      kernel.spawn({ pid: process.pid, parent: reader.leader.pid, terminal: reader.pty, command: 'node' });
      await assertRefused(world, reader, 'PERMISSION_DENIED', /your own terminal/);
    });

    it('fails closed on a record that does not parse', async () => {
      const world = simulatedWorld(createKernel());
      const reader = world.reader({ user: 'alice' });
      reader.leader.corrupt = 'cred';
      await assertRefused(world, reader, 'PERMISSION_DENIED', /cannot be checked \(.*parse/, { as: 'alice' });
    });

    it('gets Ctrl-C to a stuck program, and moves an idle shell', async () => {
      const world = simulatedWorld(createKernel());
      const [stuck, shell] = [world.reader({ mode: 'line', held: true }), world.reader({ mode: 'line' })];
      for (const byte of numberedLines(2100)) stuck.pty.inject(byte);
      await keys(stuck.name, ['C-c'], world.options);
      assert.equal(stuck.pty.signalsRaised, 1);
      shell.leader.command = 'sh';
      await cd('idle', '/tmp', world.options);
      await until(() => shell.leader.cwd === '/tmp');
    });

    it('lists for an ordinary login, and says what typing lacks', async () => {
      const world = simulatedWorld(createKernel(), { login: 'alice' });
      const [own] = [world.reader(), world.reader({ user: 'root' })];
      assert.deepEqual(
        (await list(world.options)).map(({ allowed }) => allowed),
        [true, false],
      );
      await assertRefused(world, own, 'NOT_SET_UP', /log in as root/);
    });
  });
}
