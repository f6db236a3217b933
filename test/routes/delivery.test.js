import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { arbitraryBytes, KiB, numberedLines } from '../support/payload.js';
import { fails, json, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { tmux } from '../support/emulators.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { assertSameBytes, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';
import { signalPastPasteTest } from './arrival.js';

const countIn = (stderr) => Number(/(\d+) bytes? into/.exec(stderr)[1]);

privileged('delivery', [], () => {
  it('waits like a pipe for a reader that sleeps, and says so', async () => {
    const reader = await Reader.start({ held: true });
    const sending = onpts([reader.number], { input: arbitraryBytes(64 * KiB) });
    await until(() => /Waiting for the program on pts\/\d+ to read/.test(sending.output.stderr));
    reader.release();
    await succeeds(sending);
    await reader.assertReceived(arbitraryBytes(64 * KiB));
  });

  for (const [title, options, stop, message] of [
    ['--timeout', ['--timeout', '1'], () => {}, /Timed out after 1 s/],
    [
      'Ctrl-C',
      [],
      async ({ child, output }) => (await until(() => output.stderr), child.kill('SIGINT')),
      /Interrupted/,
    ],
  ]) {
    it(`gives exit 3 and the true count at ${title}`, async () => {
      const reader = await Reader.start({ held: true });
      const sending = onpts([...options, reader.number], { input: arbitraryBytes(64 * KiB) });
      await stop(sending);
      const { stderr } = await fails(sending, 3, message);
      reader.release();
      await reader.assertReceived(arbitraryBytes(countIn(stderr)));
    });
  }

  it('gives exit 3 and the true count at a hang-up in mid-send', async () => {
    const reader = await Reader.start({ held: true });
    const sending = onpts(['--json', reader.number], { input: arbitraryBytes(64 * KiB) });
    await until(() => sending.output.stderr);
    const { unreadBytes } = await json(onpts(['show', '--json', reader.number]));
    reader.hangUp();
    const [{ bytesTyped, error }] = (await json(sending, 3)).results;
    assert.deepEqual([bytesTyped, error.code], [unreadBytes, 'HANGUP']);
  });

  it('exits at a hang-up though its input stays open', async () => {
    const reader = await Reader.start();
    const sending = onpts([reader.number, 'text'], { input: 'open' });
    await reader.receives('text\n');
    reader.hangUp();
    assert.equal(countIn((await fails(sending, 3, /hung up/)).stderr), 5);
  });

  it('keeps four senders apart', async () => {
    const reader = await Reader.start({ slow: true });
    const payloads = [...'abcd'].map((letter) => letter.repeat(40 * KiB));
    await Promise.all(payloads.map((input) => succeeds(onpts([reader.number], { input }))));
    const runs = (await reader.allReceived()).toString().match(/a+|b+|c+|d+/g);
    assert.deepEqual(
      runs.map(({ length }) => length),
      Array(4).fill(40 * KiB),
    );
  });

  it('types nothing of 5,000 letters to a line reader, and all of 4,095', async () => {
    const reader = await Reader.start({ mode: 'line' });
    await fails(onpts([reader.number, 'a'.repeat(5000)]), 1, /would cut a line of more than 4095 bytes/);
    await fails(onpts([reader.number], { input: `short\n${'a'.repeat(5000)}\n` }), 1, /would cut a line/);
    await succeedsQuietly(onpts([reader.number, 'b'.repeat(4095)]));
    await reader.assertReceived(`${'b'.repeat(4095)}\n`);
  });

  it('takes back a line that turns out too long', async () => {
    const reader = await Reader.start({ mode: 'line' });
    const sending = onpts([reader.number, 'first'], { input: 'open' });
    sending.child.stdin.write('a'.repeat(3000));
    await reader.shows('a'.repeat(100));
    sending.child.stdin.end(`${'a'.repeat(3000)}\n`);
    assert.equal(countIn((await fails(sending, 3, /would cut a line/)).stderr), 6);
    await reader.assertReceived('first\n');
  });

  it('warns of a long line that it leaves unfinished, and fails when a later send overfills that', async () => {
    const reader = await Reader.start({ mode: 'line', held: true });
    await fails(onpts(['-n', reader.number, 'a'.repeat(3000)]), 0, /unfinished line of 3000 bytes/);
    await fails(onpts([reader.number, 'b'.repeat(3000)]), 3, /already held an unfinished line.*may have been cut/);
    reader.release();
    await until(() => reader.received().length > 0);
    await reader.assertReceived(`${'a'.repeat(3000)}${'b'.repeat(1095)}\n`);
  });

  it('gives a shell at its prompt a line longer than line mode takes', async () => {
    const shell = await Terminal.shell();
    await succeedsQuietly(onpts([shell.number, `echo ${'a'.repeat(9000)} | wc -c`]));
    await shell.shows('9001');
  });

  it('gets Ctrl-C to a stuck program whose queue is full', async () => {
    const reader = await Reader.start({ mode: 'line', stty: '-icanon', program: 'sleep 600' });
    await succeedsQuietly(onpts(['-n', reader.number, 'x'.repeat(4095)]));
    await succeedsQuietly(onpts(['keys', reader.number, 'C-c']));
    await until(() => reader.leader.signalCode === 'SIGINT');
  });

  needing('tmux').describe('by TIOCSTI', () => signalPastPasteTest('root', 'root', () => tmux(), 'raw'));

  it('lets a slow reader take the bytes before a Ctrl-C', async () => {
    const program = `perl -e '$SIG{INT} = "IGNORE"; select(undef, undef, undef, 0.02), syswrite(STDOUT, $_) while sysread(STDIN, $_, 99)'`;
    const reader = await Reader.start({ mode: 'line', program });
    await reader.assertReceived('');
    const before = reader.received();
    await succeedsQuietly(onpts([reader.number], { input: `${numberedLines(600)}\x03after\n` }));
    await until(() => reader.received().includes('after'));
    assertSameBytes(reader.received().subarray(before.length), `${numberedLines(600)}after\n`);
  });

  it("leaves the target's modes as they were", async () => {
    const reader = await Reader.start({ mode: 'line', stty: 'erase ^H -echoe' });
    const modes = () => succeeds(run(['stty', '-g', '-F', reader.path]));
    const before = await modes();
    await succeedsQuietly(onpts([reader.number], { input: numberedLines(20 * KiB) }));
    assert.equal(await modes(), before);
  });

  it('shows progress on a terminal during a long send', async () => {
    const reader = await Reader.start({ held: true });
    const cwd = scratchDirectory();
    writeFileSync(join(cwd, 'big'), arbitraryBytes(64 * KiB));
    const shell = await Terminal.shell('bash', { cwd });
    shell.press(`onpts ${reader.number} <big; echo status $?\n`);
    await shell.shows(/[1-9]\d* bytes typed/);
    reader.release();
    await shell.shows('status 0');
  });
});
