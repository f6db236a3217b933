import assert from 'node:assert/strict';
import { readdirSync, rmSync } from 'node:fs';
import { dirname, isAbsolute } from 'node:path';
import { list } from '../../src/operations/list/list.ts';
import { read } from '../../src/operations/read/read.ts';
import { send } from '../../src/operations/send/send.ts';
import { numbered, showing, SIZE, stop } from '../read/screens.js';
import { fails, json, onpts, succeeds, succeedsQuietly } from '../support/run.js';
import { environmentOf, scratchDirectory } from '../support/sandbox.js';
import { kill, processes, Reader, Terminal } from '../support/terminal.js';
import { sleep, until } from '../support/until.js';
import { neovim, paneOf } from './fixtures.js';

const via = 'neovim';

/** Input that gives "first", and "second" once `between` has run. */
async function* interruptedBy(reader, between) {
  yield 'first';
  await until(() => reader.received().length > 0, 'the first bytes');
  await between();
  yield 'second';
}

export function neovimSuite(program) {
  const start = (options) => neovim('root', { program, ...options });

  it('reads and types in a real session, by the socket that is there by default', async () => {
    const command = "terminal tty; exec sed 's/^/got /'";
    const env = { HOME: scratchDirectory() };
    const editor = await Terminal.running([program, '--clean', '-n', '-c', command], { env });
    const [, name] = await editor.shows(/\/dev\/(pts\/\d+)/);
    await succeedsQuietly(onpts(['--via', via, name, 'it']));
    assert.equal(await succeeds(onpts(['read', '--until', 'got', name])), `/dev/${name}\nit\ngot it\n`);
  });

  it('reads a terminal that no window shows, and leaves the editor as it was', async () => {
    const emulator = await start(SIZE);
    const { name } = await showing(emulator, `${numbered(1, 20)}end`);
    emulator.tell("vim.cmd('hide')");
    const state = () =>
      emulator.tell("return vim.fn.execute('ls! | messages | jumps') .. vim.v.errmsg .. vim.fn.mode()");
    const before = state();
    const [{ text, columns, rows }] = (await read(name)).results;
    assert.deepEqual({ text, columns, rows }, { text: `${numbered(14, 20)}end\n`, ...SIZE });
    assert.equal(state(), before);
  });

  it('does not take the buffer of an ended program for the terminal that now has its name', async () => {
    const emulator = await start();
    const ended = await showing(emulator, 'old end');
    await ended.close();
    await until(async () => (await list()).every(({ name }) => name !== ended.name), 'the name to be free');
    const { name } = await showing(emulator, 'new end');
    assert.equal((await read(name)).results[0].text, 'new end\n');
  });

  it('says so while its user has half typed a key, and types nothing later', async () => {
    const emulator = await start();
    const reader = await Reader.start({ emulator });
    emulator.pressKeys('g');
    const waitsForKey = /neovim \(process \d+\) takes no requests while it waits for a key.*\nPress Escape/;
    await fails(onpts(['--via', via, '--timeout', 0.2, reader.name, 'never']), 1, waitsForKey);
    await assert.rejects(read(reader.name, { timeoutMs: 0 }), { code: 'EMULATOR_FAILED', message: waitsForKey });
    emulator.pressKeys('<Esc>');
    await reader.assertReceived('');
  });

  it('holds a send back that meets a half-typed key, and goes on after it', async () => {
    const emulator = await start();
    const reader = await Reader.start({ emulator });
    const input = interruptedBy(reader, () => emulator.pressKeys('g'));
    const notices = [];
    const sending = send(reader.name, undefined, { via, input, onNotice: (text) => notices.push(text) });
    await until(() => notices.some((text) => text.includes('the key that it expects')), 'the notice');
    assert.equal(reader.received().toString(), 'first');
    emulator.pressKeys('<Esc>');
    await sending;
    await reader.assertReceived('firstsecond');
  });

  it('counts exactly when a send times out at a half-typed key', async () => {
    const emulator = await start();
    const reader = await Reader.start({ emulator });
    const input = interruptedBy(reader, () => emulator.pressKeys('g'));
    const { code, results } = await send(reader.name, undefined, { via, input, timeoutMs: 1500 }).catch(
      (error) => error,
    );
    assert.deepEqual([code, results[0].bytesTyped], ['TIMEOUT', 5]);
    emulator.pressKeys('<Esc>');
    await reader.assertReceived('first');
  });

  it('drops a write that it gets to only after a stop', async () => {
    const emulator = await start();
    const reader = await Reader.start({ emulator });
    const writer = await (await paneOf(reader)).openWriter({});
    assert.equal(await writer.ready(), null);
    stop(emulator);
    const writing = writer.write(Buffer.from('late'));
    await sleep(1000);
    kill(emulator.pid, 'SIGCONT');
    assert.deepEqual(await writing, { typed: 0 });
    await reader.assertReceived('');
  });

  it('is proved by doctor, which leaves nothing behind', async () => {
    const HOME = scratchDirectory();
    const PATH = (isAbsolute(program) ? `${dirname(program)}:` : '') + environmentOf().PATH;
    const { checks } = await json(onpts(['doctor', '--json'], { env: { HOME, PATH } }));
    assert.equal(checks.find(({ name }) => name === 'route neovim').status, 'ok', JSON.stringify(checks));
    assert.deepEqual(readdirSync(HOME), []);
    assert.ok(!processes().some(({ args }) => args.includes('onpts-doctor')));
  });

  it('says how to get a socket back', async () => {
    const emulator = await start();
    const { name } = await showing(emulator, 'end');
    rmSync(emulator.socket);
    await assert.rejects(read(name), { code: 'NO_SCREEN', message: /has no socket.\n.*:call serverstart\(\)/ });
  });
}
