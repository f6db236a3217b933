import assert from 'node:assert/strict';
import { list } from '../../src/operations/list/list.ts';
import { read } from '../../src/operations/read/read.ts';
import { send } from '../../src/operations/send/send.ts';
import { tmux } from '../support/emulators.js';
import { failure } from '../support/outcome.js';
import { Terminal } from '../support/terminal.js';

/** The screens are those of a real tmux, which belongs to `world.login`. */
export function readContract(world) {
  const paneWith = async (script, emulator = tmux(world.login)) => {
    const pane = await Terminal.running(['sh', '-c', `${script}; echo drawn; exec cat`], { emulator });
    await pane.shows('drawn');
    return world.add(pane);
  };
  const resultOf = async ({ name }, options) => (await read(name, { ...world.options, ...options })).results[0];

  it('gives the text, size and cursor of the right pane', async () => {
    const server = tmux(world.login);
    const [first, second] = [await paneWith('echo first', server), await paneWith('echo sécond', server)];
    const { emulator, text, columns, cursor, alternate } = await resultOf(second);
    assert.deepEqual(
      [emulator, text, columns, cursor, alternate],
      ['tmux', 'sécond\ndrawn\n', 200, { row: 2, column: 0 }, false],
    );
    assert.equal((await resultOf(first)).text, 'first\ndrawn\n');
  });

  it('adds the history and the colours if asked', async () => {
    const pane = await paneWith(String.raw`printf '\033[31mred\033[m\n'; seq 1200`);
    assert.doesNotMatch((await resultOf(pane)).text, /red/);
    assert.ok((await resultOf(pane, { scrollback: 'all', ansi: true })).text.startsWith('\x1b[31mred'));
  });

  it('waits for a pattern that a send brings about', async () => {
    const pane = await paneWith('true');
    const [{ text }] = await Promise.all([
      resultOf(pane, { until: '^hello$' }),
      send(pane.name, 'hello', world.options),
    ]);
    assert.match(text, /^drawn\nhello\n/);
  });

  it('is announced by list', async () => {
    const pane = await paneWith('true');
    const [{ screen }] = await list({ ...world.options, target: pane.name });
    assert.equal(screen, 'tmux');
  });

  it("has no screen for a plain terminal, or for another user's pane", async () => {
    const plain = world.add(await Terminal.running(['sh', '-c', 'echo drawn; exec cat'], { user: world.login }));
    await plain.shows('drawn');
    await failure(resultOf(plain), 'NO_SCREEN');
    const foreign = await paneWith('true', tmux(world.login === 'root' ? 'alice' : 'root'));
    await failure(resultOf(foreign), 'NO_SCREEN');
  });
}
