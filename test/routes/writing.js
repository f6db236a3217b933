// What holds for each route that needs no root. bob has neither a grant nor sudo.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { tmux } from '../support/emulators.js';
import { arbitraryBytes, KiB, MiB } from '../support/payload.js';
import { fails, json, onpts, succeedsQuietly } from '../support/run.js';
import { scratchDirectory } from '../support/sandbox.js';
import { Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const bob = (args, options) => onpts(args, { user: 'bob', ...options });

/** `startEmulator` gives one of bob's. */
export function writingSuite(via, startEmulator) {
  const send = (args, options) => bob(['--via', via, ...args], options);
  const reader = async (options) => Reader.start({ emulator: await startEmulator(), ...options });

  it('runs a command in a shell, waits for it, and names the route', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.running(['bash', '--norc'], { emulator: await startEmulator(), cwd });
    await shell.shows('ready>');
    const { results } = await json(send(['--json', '--wait', shell.number, 'sleep 0.3; : >done']));
    assert.deepEqual([results[0].route, existsSync(join(cwd, 'done'))], [via, true]);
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
    await closing.receives('text\n');
    closing.hangUp();
    await fails(sending, 3, /hung up[^]*5 bytes/);
    await until(() => closing.leader.exitCode !== null);
  });

  it('keeps the guard of a password prompt', async () => {
    const prompt = await reader({ mode: 'line', stty: '-echo' });
    await fails(send([`${prompt.number},${prompt.number}`, 'secret']), 1, /password/);
    await prompt.assertReceived('');
  });
}

/** `program` is a tmux of 3.2 or later. */
export function copyModeTest(via, program = 'tmux') {
  it('brings 1 MiB of arbitrary bytes to one pane in copy mode, though panes are synchronized', async () => {
    const emulator = tmux('bob', { program });
    const [target, neighbour] = [await Reader.start({ emulator }), await Reader.start({ emulator })];
    emulator.tell('set', '-w', 'synchronize-panes', 'on', ';', 'copy-mode', '-t', target.pane);
    const state = () => emulator.tell('list-buffers', ';', 'show', '-Aw', ';', 'lsp', '-F', '#{pane_in_mode}');
    const before = state();
    await succeedsQuietly(bob(['--via', via, target.number], { input: arbitraryBytes(MiB) }));
    assert.equal(state(), before);
    await target.assertReceived(arbitraryBytes(MiB));
    await neighbour.assertReceived('');
  });
}
