// What every emulator must do to be read. `open(options)` starts one.
import assert from 'node:assert/strict';
import { constants, existsSync, writeFileSync } from 'node:fs';
import { list } from '../../src/operations/list/list.ts';
import { read } from '../../src/operations/read/read.ts';
import { paneOf } from '../emulators/fixtures.js';
import { afterTest } from '../support/cleanup.js';
import { onpts, succeeds } from '../support/run.js';
import { kill, killAndWait, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

export const SIZE = { columns: 40, rows: 8 };

/** Prints `text` there as its program would, and waits until the emulator shows `last`. */
export async function print(terminal, text, last) {
  writeFileSync(terminal.path, text, { flag: constants.O_WRONLY | constants.O_NOCTTY });
  await terminal.shows(last);
  return terminal;
}

/** A terminal that shows `text`, whose last word is "end". */
export async function showing(emulator, text) {
  return print(await Terminal.running(['sleep', '600'], { emulator }), text, 'end');
}

export const numbered = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => `${from + index}\n`).join('');

export function stop({ pid }) {
  kill(pid, 'SIGSTOP');
  afterTest(() => kill(pid, 'SIGCONT'));
}

const resultOf = async ({ name }, options) => (await read(name, options)).results[0];
const textOf = async (terminal, options) => (await resultOf(terminal, options)).text;

/** `lacks` names what this emulator cannot tell: 'wraps', 'colours', 'cursor' or 'alternate'. */
export function screenContract(name, open, lacks = []) {
  const show = async (text) => showing(await open(), text);
  const unless = (lack, value, otherwise = null) => (lacks.includes(lack) ? otherwise : value);

  it('gives the text with its inner blank lines, the size and the cursor', async () => {
    const terminal = await show('  añ漢字😀  \n\nthe end ');
    const { alternate, ...result } = await resultOf(terminal);
    assert.deepEqual(result, {
      ...{ host: null, name: terminal.name, emulator: name, text: '  añ漢字😀\n\nthe end\n', ...SIZE, error: null },
      cursor: unless('cursor', { row: 2, column: 8 }),
    });
    assert.equal(alternate, unless('alternate', false));
    assert.equal((await list({ target: terminal.name }))[0].screen, name);
  });

  it('gives nothing for a blank screen', async () => {
    const { name } = await Terminal.running(['sleep', '600'], { emulator: await open() });
    assert.deepEqual(await onpts(['read', name]), { status: 0, stdout: '', stderr: '' });
  });

  it('joins wrapped lines where it can tell, and no line that only fills its row', async () => {
    const [full, long] = ['f'.repeat(40), `${'a'.repeat(38)}    ${'b'.repeat(45)}`];
    const split = `${'a'.repeat(38)}\n  ${'b'.repeat(38)}\n${'b'.repeat(7)}`;
    assert.equal(await textOf(await show(`${full}\n${long}\nend`)), `${full}\n${unless('wraps', long, split)}\nend\n`);
  });

  it('adds as much history as is asked for', async () => {
    const terminal = await show(`${numbered(1, 100)}end`);
    assert.equal(await textOf(terminal), `${numbered(94, 100)}end\n`);
    assert.equal(await textOf(terminal, { scrollback: 3 }), `${numbered(91, 100)}end\n`);
    for (const scrollback of [93, 5000, 2 ** 40, 'all'])
      assert.equal(await textOf(terminal, { scrollback }), `${numbered(1, 100)}end\n`);
  });

  it('keeps colours on request, and no other escape', async () => {
    const link = '\x1b]8;;http://localhost/\x1b\\link\x1b]8;;\x1b\\';
    const terminal = await show(`\x1b]0;title\x07plain \x1b[31mred\x1b[m ${link}\n\x1b[1mend`);
    assert.equal(await textOf(terminal), 'plain red link\nend\n');
    const styled = await textOf(terminal, { ansi: true });
    /* eslint-disable no-control-regex */
    assert.equal(styled.replace(/\x1b\[[\d;:]*m/g, ''), 'plain red link\nend\n');
    if (!lacks.includes('colours')) assert.match(styled, /\x1b\[31mred[^]*\x1b\[0m\n$/);
    /* eslint-enable no-control-regex */
  });

  it('gives the alternate screen while it is up, and the main one after it', async () => {
    const terminal = await print(await show(`${numbered(1, 20)}end`), '\x1b[?1049h\x1b[Hfull screen', 'full screen');
    const { text, alternate } = await resultOf(terminal);
    assert.deepEqual([text, alternate], ['full screen\n', unless('alternate', true)]);
    if (name !== 'neovim') assert.equal(await textOf(terminal, { scrollback: 'all' }), 'full screen\n');
    await print(terminal, '\x1b[?1049l again', 'end again');
    assert.equal(await textOf(terminal, { scrollback: 'all' }), `${numbered(1, 20)}end again\n`);
  });

  it('tells its terminals apart, and types nothing', async () => {
    const emulator = await open();
    const [first, second] = [await showing(emulator, 'first end'), await Reader.start({ emulator })];
    await print(second, 'second end', 'end');
    const printed = await succeeds(onpts(['read', `${first.name},${second.name}`]));
    assert.equal(printed, `${first.name}: first end\n${second.name}: second end\n`);
    await second.assertReceived('');
  });

  it('gives no screen to a terminal that only runs inside one of its own', async () => {
    const outer = await Terminal.running(['script', '-qc', 'tty; sleep 600', '/dev/null'], { emulator: await open() });
    const [inner] = await outer.shows(/pts\/\d+/);
    await assert.rejects(read(inner), { code: 'NO_SCREEN' });
  });

  it('waits for a line, and says when the terminal hangs up meanwhile', async () => {
    const terminal = await show('end\n');
    const waiting = textOf(terminal, { until: /^port \d+$/ });
    await print(terminal, 'port 80\n', 'port');
    assert.equal(await waiting, 'end\nport 80\n');

    const notices = [];
    const hopeless = assert.rejects(read(terminal.name, { until: 'never', onNotice: (text) => notices.push(text) }), {
      code: 'HANGUP',
    });
    await until(() => notices.length > 0, 'the notice of a long wait');
    await terminal.close();
    await hopeless;
  });

  it('takes the end of the emulator for a hang-up', async () => {
    const emulator = await open({ isShared: false });
    const terminal = await showing(emulator, 'end');
    const pane = await paneOf(terminal);
    await killAndWait(emulator.pid);
    await until(() => !existsSync(terminal.path), 'the hang-up');
    await assert.rejects(pane.read({ scrollback: 0 }, {}), { code: 'HANGUP' });
  });

  it('fails clearly while the emulator hangs, and still lists its terminal', async () => {
    const emulator = await open();
    const terminal = await showing(emulator, 'end');
    stop(emulator);
    const message = new RegExp(`^${name} \\(process ${emulator.pid}\\) did not answer within 2 s`);
    const [[{ screen }]] = await Promise.all([
      list({ target: terminal.name }),
      assert.rejects(read(terminal.name, { timeoutMs: 100 }), { code: 'EMULATOR_FAILED', message }),
    ]);
    assert.equal(screen, null);
  });
}
