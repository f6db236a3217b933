import assert from 'node:assert/strict';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterTest } from '../support/cleanup.js';
import { tmux } from '../support/emulators.js';
import { arbitraryBytes, KiB } from '../support/payload.js';
import { fails, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { scratchDirectory } from '../support/sandbox.js';
import { kill, processes, Reader } from '../support/terminal.js';
import { until } from '../support/until.js';

const bob = (args, options) => onpts(args, { user: 'bob', ...options });
const send = (args, options) => bob(['--via', 'tmux', ...args], options);

/** What must hold with every release of tmux. */
export function tmuxSuite(program) {
  const startServer = (options) => tmux('bob', { program, ...options });

  it('finds a server on a socket with an odd name, among others', async () => {
    const other = await Reader.start({ emulator: startServer() });
    const reader = await Reader.start({ emulator: startServer({ socket: join(scratchDirectory(), 'a b;#{λ}') }) });
    await succeedsQuietly(send([reader.number, 'text']));
    await reader.assertReceived('text\n');
    await other.assertReceived('');
  });

  it('types nothing into a pane whose input is off, and says how to switch it on', async () => {
    const emulator = startServer();
    const reader = await Reader.start({ emulator });
    emulator.tell('select-pane', '-d');
    await fails(send([reader.number, 'text']), 1, /input switched off[^]*select-pane -e/);
    emulator.tell('select-pane', '-e');
    await reader.assertReceived('');
  });

  it('exits 3 and leaves no buffer when input is switched off in mid-send', async () => {
    const emulator = startServer();
    const reader = await Reader.start({ emulator });
    const sending = send([reader.number, 'first'], { input: 'open' });
    await reader.receives('first\n');
    emulator.tell('select-pane', '-d');
    sending.child.stdin.end('second');
    await fails(sending, 3, /input switched off[^]*6 bytes/);
    assert.equal(emulator.tell('list-buffers', ';', 'select-pane', '-e'), '');
    await reader.assertReceived('first\n');
  });

  it('reports a pane that closes between the look and the paste as a hang-up', async () => {
    const emulator = startServer();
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
    const emulator = startServer();
    const reader = await Reader.start({ emulator, before: "printf '\\033[?2004h'" });
    emulator.tell('set', '-g', 'buffer-limit', '1', ';', 'set-buffer', 'mine');
    await succeedsQuietly(send([reader.number, 'text']));
    assert.equal(emulator.tell('list-buffers', '-F', '#{buffer_sample}'), 'mine');
    await reader.assertReceived('text\n');
  });

  it('keeps to the timeout while the server is stopped, with an exact count and the text in no argument list', async () => {
    const emulator = startServer();
    const reader = await Reader.start({ emulator });
    const sending = send(['--timeout', 3, reader.number], { input: 'open' });
    const hasClient = () => processes().some(({ args }) => args.includes('load-buffer'));
    sending.child.stdin.write('first');
    await until(() => reader.received().length > 0 && !hasClient());
    kill(emulator.pid, 'SIGSTOP');
    afterTest(() => kill(emulator.pid, 'SIGCONT'));
    sending.child.stdin.end('hunter2');
    await until(hasClient);
    assert.ok(!processes().some(({ args }) => args.includes('hunter2')));
    const { stderr } = await fails(sending, 3, /waiting for tmux[^]*5 bytes/);
    assert.doesNotMatch(stderr, /may have been/);
    kill(emulator.pid, 'SIGCONT');
    await reader.assertReceived('first');
    assert.equal(emulator.tell('list-buffers'), '');
  });

  it('says how many bytes are in doubt when the server stops in the middle of a paste', async () => {
    const emulator = startServer();
    const reader = await Reader.start({ emulator });
    const stop = `set-hook -gu after-load-buffer ; run-shell "kill -STOP ${emulator.pid}"`;
    emulator.tell('set-hook', '-g', 'after-load-buffer', stop);
    afterTest(() => kill(emulator.pid, 'SIGCONT'));
    const { stdout } = await send(['--json', '--timeout', 3, reader.number, 'text']);
    assert.match(
      JSON.parse(stdout).results[0].error.message,
      /waiting for tmux.*Up to 5 more bytes may have been typed/,
    );
  });

  it('gives the command that brings a deleted socket back', async () => {
    const emulator = startServer();
    const reader = await Reader.start({ emulator });
    rmSync(emulator.socket);
    const { stderr } = await fails(send([reader.number, 'lost']), 1, /its socket is gone/);
    await succeeds(run(['sh', '-c', /kill .*/.exec(stderr)[0]], { user: 'bob' }));
    await until(() => existsSync(emulator.socket));
    await succeedsQuietly(send([reader.number, 'text']));
    await reader.assertReceived('text\n');
  });

  it('brings a long text whole, and leaves no buffer, client or file', async () => {
    const emulator = startServer();
    const reader = await Reader.start({ emulator });
    const TMPDIR = scratchDirectory();
    await succeedsQuietly(send([reader.number], { input: arbitraryBytes(100 * KiB), env: { TMPDIR } }));
    await reader.assertReceived(arbitraryBytes(100 * KiB));
    await until(() => !processes().some(({ args }) => /load-buffer|source-file/.test(args)));
    assert.deepEqual([emulator.tell('list-buffers'), readdirSync(TMPDIR)], ['', []]);
  });
}
