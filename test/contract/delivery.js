import assert from 'node:assert/strict';
import { PassThrough } from 'node:stream';
import { doctor } from '../../src/operations/doctor/doctor.ts';
import { send } from '../../src/operations/send/send.ts';
import { failure } from '../support/outcome.js';
import { arbitraryBytes, numberedLines } from '../support/payload.js';
import { assertSameBytes } from '../support/terminal.js';
import { sleep, until } from '../support/until.js';

export function deliveryContract(world) {
  const type = (reader, text, options) => send(reader.name, text, { ...world.options, ...options });

  it('types text and a line feed, and counts them', async () => {
    const reader = await world.reader();
    const { results } = await type(reader, 'whoami');
    assert.deepEqual(results, [
      { host: world.options.host ?? null, name: reader.name, route: world.route ?? 'root', bytesTyped: 7, error: null },
    ]);
    assertSameBytes(await reader.allReceived(), 'whoami\n');
  });

  for (const [mode, payloadOf] of [
    ['raw', arbitraryBytes],
    ['line', numberedLines],
  ]) {
    it(`loses no byte to a slow reader in ${mode} mode`, async () => {
      const reader = await world.reader({ mode, slow: true });
      await type(reader, null, { input: payloadOf(world.bulk) });
      assertSameBytes(await reader.allReceived(), payloadOf(world.bulk));
    });
  }

  it('types what fits the queue at once, though the program is busy', async () => {
    const reader = await world.reader({ held: true });
    await type(reader, null, { input: arbitraryBytes(world.capacity), timeoutMs: 5000 });
    reader.release();
    assertSameBytes(await reader.allReceived(), arbitraryBytes(world.capacity));
  });

  it('times out on a stuck reader with the true count', async () => {
    const reader = await world.reader({ held: true });
    // The timeout bounds the login too.
    const timeoutMs = world.options.host ? 4000 : 1500;
    const { bytesTyped } = await failure(
      type(reader, null, { input: arbitraryBytes(world.bulk), timeoutMs }),
      'TIMEOUT',
    );
    reader.release();
    assert.ok(bytesTyped > 0);
    assertSameBytes(await reader.allReceived(), arbitraryBytes(bytesTyped));
  });

  it('delivers the longest line whole, and types nothing of one that would be cut', async () => {
    const reader = await world.reader({ mode: 'line' });
    await failure(type(reader, 'a'.repeat(5000)), 'LINE_TOO_LONG');
    await type(reader, `${'b'.repeat(world.longestLine)}\n`.repeat(2), { newline: false });
    assertSameBytes(await reader.allReceived(), `${'b'.repeat(world.longestLine)}\n`.repeat(2));
  });

  it('ends at a hang-up with the true count, and the next terminal gets nothing', async () => {
    const reader = await world.reader();
    const input = new PassThrough();
    let counted = 0;
    const sending = failure(
      type(reader, 'first', { input, onProgress: (count) => (counted = count) }),
      'HANGUP',
      /hung up/,
    );
    await until(() => counted === 6 && reader.received().length === 6);
    reader.hangUp();
    const next = await world.reader();
    input.end('second\n');
    assert.equal((await sending).bytesTyped, 6);
    // The next line blocks this process, and kitty serves nobody while a request of ours is half made.
    await sleep(50);
    assertSameBytes(await next.allReceived(), '');
  });

  it('lets four senders take turns', async () => {
    const reader = await world.reader({ mode: 'line', slow: true });
    const payloads = [...'abcd'].map((label) => numberedLines(3 * world.capacity, label));
    await Promise.all(payloads.map((input) => type(reader, null, { input })));
    const received = await reader.allReceived();
    const inOrderOfArrival = payloads.sort((a, b) => received.indexOf(a) - received.indexOf(b));
    assertSameBytes(received, Buffer.concat(inOrderOfArrival));
  });

  it('types nothing in a dry run', async () => {
    const reader = await world.reader();
    assert.equal((await type(reader, 'text', { dryRun: true })).results[0].bytesTyped, 0);
    assertSameBytes(await reader.allReceived(), '');
  });

  it("passes doctor's proof", async () => {
    const [{ ok, checks }] = await doctor({ ...world.options, as: undefined });
    assert.ok(ok, JSON.stringify(checks));
    assert.ok(
      checks.some(
        ({ name, status, detail }) => name.startsWith('proof') && status === 'ok' && /12288 bytes/.test(detail),
      ),
    );
  });
}
