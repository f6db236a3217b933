// "Typed" means that the bytes are in the input queue, and not merely in an emulator or in the kernel behind its master.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { createBackend } from '../../src/backends/linux/index.ts';
import { localHost } from '../../src/hosts/local.ts';
import { send as librarySend } from '../../src/operations/send/send.ts';
import { afterTest } from '../support/cleanup.js';
import { failure } from '../support/outcome.js';
import { numberedLines } from '../support/payload.js';
import { fails, onpts, succeeds } from '../support/run.js';
import { kill, Reader } from '../support/terminal.js';
import { sleep, until } from '../support/until.js';

const PASTE = numberedLines(270_000);
const MODES = { line: '', raw: '-icanon' };

/** Pastes far more than the kernel takes into a terminal that does not read, so that the emulator keeps the rest. */
async function pasteInto(reader) {
  for (let at = 0; at < PASTE.length; at += 30_000) reader.press(PASTE.subarray(at, at + 30_000));
  const { naming, injector } = createBackend(await localHost(true));
  const terminal = await naming.find(reader.name);
  await until(async () => (await injector.peek(terminal)).unread > 4000);
}

export function signalPastPasteTest(via, user, startEmulator, mode) {
  it(`gets Ctrl-C past 270 KB that were pasted in ${mode} mode, and leaves none of them for the next reader`, async () => {
    const program = `perl -e '$SIG{INT} = sub { exec "cat" }; open(MARK, ">armed"); sleep 600'`;
    const emulator = await startEmulator();
    // A busy machine can hold the emulator up in the middle of its paste. onpts then says so, which settles nothing here.
    await until(async () => {
      const reader = await Reader.start({ emulator, mode: 'line', stty: `${MODES[mode]} -echo`, program });
      await until(() => existsSync(join(reader.directory, 'armed')));
      await pasteInto(reader);
      const sending = onpts(['keys', '--force', '--via', via, reader.number, 'C-c'], { user });
      const { status, stderr } = await sending;
      if (status === 3 && stderr.includes('More input came')) return false;
      await fails(sending, 0, /discarded the input/);
      await reader.assertReceived('');
      return true;
    }, 'a paste that does not stall');
  });
}

/** `startEmulator` gives one of `user`'s. */
export function arrivalSuite(via, user, startEmulator, { tries = 1, modes = Object.keys(MODES) } = {}) {
  const send = (args, options) => onpts(['--via', via, ...args], { user, ...options });
  const startReader = async (options) => Reader.start({ emulator: await startEmulator(), ...options });

  for (const mode of modes) {
    signalPastPasteTest(via, user, startEmulator, mode);

    it(`hands over nothing behind such a paste in ${mode} mode`, async () => {
      const reader = await startReader({ mode: 'line', stty: `${MODES[mode]} -echo`, held: true });
      await pasteInto(reader);
      await fails(send(['--force', '--timeout', 1, reader.number, 'a']), 1, /Timed out.*to read its input/);
      reader.release();
      await reader.assertReceived(PASTE);
    });
  }

  it('exits 3 when its line is cut for following an unfinished one', async () => {
    const emulator = await startEmulator();
    for (let count = 0; count < tries; count++) {
      const reader = await Reader.start({ emulator, mode: 'line', held: true });
      await succeeds(send(['-n', reader.number, 'a'.repeat(1000)]));
      await fails(send([reader.number, 'b'.repeat(3500)]), 3, /already held an unfinished line.*may have been cut/);
      await reader.close();
    }
  });
}

/** For the routes that ask an emulator to write. `startEmulator` gives one of root's that no other test shares. */
export function stoppedEmulatorTest(via, startEmulator) {
  it('leaves nothing with an emulator that is stopped, which would type it when it goes on', async () => {
    const emulator = await startEmulator();
    const reader = await Reader.start({ emulator });
    const input = new PassThrough();
    const stop = new AbortController();
    let bytesTyped = 0;
    const onProgress = (count) => (bytesTyped = count);
    const sending = librarySend(reader.name, 'first', { via, input, signal: stop.signal, onProgress });
    await until(() => bytesTyped > 0);
    kill(emulator.pid, 'SIGSTOP');
    afterTest(() => kill(emulator.pid, 'SIGCONT'));
    // An answer vouches for the emulator for a moment.
    await sleep(300);
    input.end('second');
    await sleep(300);
    stop.abort();
    assert.equal((await failure(sending, 'INTERRUPTED', /^Interrupted\.$/)).bytesTyped, 6);
    kill(emulator.pid, 'SIGCONT');
    await reader.assertReceived('first\n');
  });
}
