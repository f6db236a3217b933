// The routes that need no root. bob has neither a grant nor sudo.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, readlinkSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterTest } from '../support/cleanup.js';
import { tmux, xterm } from '../support/emulators.js';
import { arbitraryBytes, KiB, MiB } from '../support/payload.js';
import { fails, json, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { PROJECT, scratchDirectory, unprivileged } from '../support/sandbox.js';
import { assertSameBytes, kill, processes, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const bob = (args, options) => onpts(args, { user: 'bob', ...options });

for (const via of ['master', 'tmux']) {
  const send = (args, options) => bob(['--via', via, ...args], options);
  const reader = (options) => Reader.start({ emulator: tmux('bob'), ...options });

  const suite = () => {
    it('runs a command in a shell, waits for it, and names the route', async () => {
      const cwd = scratchDirectory();
      const shell = await Terminal.running(['bash', '--norc'], { emulator: tmux('bob'), cwd });
      await shell.shows('ready>');
      const { results } = await json(send(['--json', '--wait', shell.number, 'sleep 0.3; : >done']));
      assert.deepEqual([results[0].route, existsSync(join(cwd, 'done'))], [via, true]);
    });

    it('brings 1 MiB of arbitrary bytes to one pane in copy mode, though panes are synchronized', async () => {
      const emulator = tmux('bob');
      const [target, neighbour] = [await Reader.start({ emulator }), await Reader.start({ emulator })];
      emulator.tell('set', '-w', 'synchronize-panes', 'on', ';', 'copy-mode', '-t', target.pane);
      const state = () => emulator.tell('list-buffers', ';', 'show', '-Aw', ';', 'lsp', '-F', '#{pane_in_mode}');
      const before = state();
      await succeedsQuietly(send([target.number], { input: arbitraryBytes(MiB) }));
      assert.equal(state(), before);
      await target.assertReceived(arbitraryBytes(MiB));
      await neighbour.assertReceived('');
    });

    it('gets Ctrl-C to a stuck program whose queue is full', async () => {
      const stuck = await reader({ mode: 'line', stty: '-icanon', program: 'sleep 600' });
      await succeedsQuietly(send(['-n', stuck.number, 'x'.repeat(4095)]));
      await succeedsQuietly(bob(['keys', '--via', via, stuck.number, 'C-c']));
      await until(() => stuck.leader.exitCode !== null);
    });

    it('gives exit 3 and the true count when it is interrupted', async () => {
      const held = await reader({ held: true });
      const sending = send(['--json', held.number], { input: arbitraryBytes(64 * KiB) });
      await until(() => sending.output.stderr.includes('Waiting'));
      sending.child.kill('SIGINT');
      const [{ bytesTyped, error }] = (await json(sending, 3)).results;
      assert.equal(error.code, 'INTERRUPTED');
      held.release();
      await held.assertReceived(arbitraryBytes(bytesTyped));
    });

    it('lets the terminal go when its window closes under a sender that waits on its pipe', async () => {
      const closing = await reader();
      const sending = send([closing.number, 'text'], { input: 'open' });
      await until(() => closing.received().length > 0);
      closing.hangUp();
      await fails(sending, 3, /hung up[^]*5 bytes/);
      await until(() => closing.leader.exitCode !== null);
    });

    it('keeps the guard of a password prompt', async () => {
      const prompt = await reader({ mode: 'line', stty: '-echo' });
      await fails(send([`${prompt.number},${prompt.number}`, 'secret']), 1, /password/);
      await prompt.assertReceived('');
    });
  };
  unprivileged(`the route ${via}`, ['tmux'], suite, { copiesDescriptors: via === 'master' });
}

unprivileged(
  'the route master, into other emulators',
  ['xterm', 'Xvfb', 'tmux'],
  () => {
    it('brings 1 MiB to a real xterm, by the choice of the chooser', async () => {
      const reader = await Reader.start({ emulator: await xterm('bob') });
      const { results } = await json(bob(['--json', reader.number], { input: arbitraryBytes(MiB) }));
      assert.equal(results[0].route, 'master');
      await until(() => reader.received().length >= MiB);
      assertSameBytes(reader.received(), arbitraryBytes(MiB));
    });

    it('changes no flag of the descriptor that it shares', async () => {
      const emulator = tmux('bob');
      const reader = await Reader.start({ emulator, held: true });
      const directory = `/proc/${emulator.tell('display', '-p', '#{pid}')}`;
      const master = readdirSync(`${directory}/fd`).find((fd) => /ptmx/.test(readlinkSync(`${directory}/fd/${fd}`)));
      const flags = () => /flags:.*/.exec(readFileSync(`${directory}/fdinfo/${master}`, 'utf8'))[0];
      const before = flags();
      const sending = bob(['--via', 'master', reader.number], { input: arbitraryBytes(64 * KiB) });
      await until(() => sending.output.stderr.includes('Waiting'));
      assert.equal(flags(), before);
      reader.release();
      await succeeds(sending);
      assert.equal(flags(), before);
    });

    it('runs the demo', async () => {
      const { stdout } = await run(['npm', 'run', 'demo', '--ignore-scripts'], {
        cwd: PROJECT,
        env: { PATH: process.env.PATH },
      });
      assert.match(stdout, /\$ onpts \d+ whoami[^]*demo\$ whoami\n +\w+\n/);
    });
  },
  { copiesDescriptors: true },
);

unprivileged('the route tmux, whatever state tmux is in', ['tmux'], () => {
  const send = (args, options) => bob(['--via', 'tmux', ...args], options);

  it('finds a server on a socket with an odd name, among others', async () => {
    const other = await Reader.start({ emulator: tmux('bob') });
    const reader = await Reader.start({ emulator: tmux('bob', { socket: join(scratchDirectory(), 'a b;#{λ}') }) });
    await succeedsQuietly(send([reader.number, 'text']));
    await reader.assertReceived('text\n');
    await other.assertReceived('');
  });

  it('types nothing into a pane whose input is off, and says how to switch it on', async () => {
    const emulator = tmux('bob');
    const reader = await Reader.start({ emulator });
    emulator.tell('select-pane', '-d');
    await fails(send([reader.number, 'text']), 1, /input switched off[^]*select-pane -e/);
    emulator.tell('select-pane', '-e');
    await reader.assertReceived('');
  });

  it('exits 3 and leaves no buffer when input is switched off in mid-send', async () => {
    const emulator = tmux('bob');
    const reader = await Reader.start({ emulator });
    const sending = send([reader.number, 'first'], { input: 'open' });
    await until(() => reader.received().length > 0);
    emulator.tell('select-pane', '-d');
    sending.child.stdin.end('second');
    await fails(sending, 3, /input switched off[^]*6 bytes/);
    assert.equal(emulator.tell('list-buffers', ';', 'select-pane', '-e'), '');
    await reader.assertReceived('first\n');
  });

  it('reports a pane that closes between the look and the paste as a hang-up', async () => {
    const emulator = tmux('bob');
    const [reader, other] = [await Reader.start({ emulator }), await Reader.start({ emulator })];
    emulator.tell(
      'set-hook',
      '-g',
      'after-load-buffer',
      `set-hook -gu after-load-buffer ; kill-pane -t ${reader.pane}`,
    );
    await fails(send([reader.number, 'text']), 1, /hung up/);
    assert.equal(emulator.tell('list-buffers'), '');
    await other.assertReceived('');
  });

  it("keeps the user's own buffers, and adds no paste markers for a program that asked for them", async () => {
    const emulator = tmux('bob');
    const reader = await Reader.start({ emulator, before: "printf '\\033[?2004h'" });
    emulator.tell('set', '-g', 'buffer-limit', '1', ';', 'set-buffer', 'mine');
    await succeedsQuietly(send([reader.number, 'text']));
    assert.equal(emulator.tell('list-buffers', '-F', '#{buffer_sample}'), 'mine');
    await reader.assertReceived('text\n');
  });

  it('keeps to the timeout while the server is stopped, and has the text in no argument list', async () => {
    const emulator = tmux('bob');
    const reader = await Reader.start({ emulator });
    const server = Number(emulator.tell('display', '-p', '#{pid}'));
    const sending = send(['--timeout', 3, reader.number], { input: 'open' });
    sending.child.stdin.write('first');
    await until(() => reader.received().length > 0 && !processes().some(({ args }) => args.includes('load-buffer')));
    kill(server, 'SIGSTOP');
    afterTest(() => kill(server, 'SIGCONT'));
    sending.child.stdin.end('hunter2');
    await until(() => processes().some(({ args }) => args.includes('load-buffer')));
    assert.ok(!processes().some(({ args }) => args.includes('hunter2')));
    await fails(sending, 3, /waiting for tmux.*Up to 7 more bytes may have been typed/);
    kill(server, 'SIGCONT');
    assert.match((await reader.allReceived()).toString(), /^first(hunter2)?$/);
    assert.equal(emulator.tell('list-buffers'), '');
  });

  it('gives the command that brings a deleted socket back', async () => {
    const emulator = tmux('bob');
    const reader = await Reader.start({ emulator });
    rmSync(emulator.socket);
    const { stderr } = await fails(send([reader.number, 'lost']), 1, /its socket is gone/);
    await succeeds(run(['sh', '-c', /kill .*/.exec(stderr)[0]], { user: 'bob' }));
    await until(() => existsSync(emulator.socket));
    await succeedsQuietly(send([reader.number, 'text']));
    await reader.assertReceived('text\n');
  });
});
