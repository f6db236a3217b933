import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { frame } from '../../src/core/frames.ts';
import { encodeGreeting, encodeRequest, RequestReader } from '../../src/helper/protocol.ts';
import { serve } from '../../src/helper/server.ts';
import { inChunks } from '../support/payload.js';

const bytes = fc.uint8Array({ size: 'medium' }).map((value) => Buffer.from(value));
const cuts = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
const id = fc.nat(2 ** 32 - 1);
const opening = { name: 'pts/2', identity: '34818:1', timeoutMs: 500, dryRun: false };
const openWith = (json) => frame(Buffer.alloc(5), Buffer.from(json));

/** What the helper's server does with a stream, up to the point where it would open a terminal. */
async function outcomeOf(chunks) {
  const outcome = { opened: [], logged: [] };
  const sender = { type: async ({ name }) => (outcome.opened.push(name), { bytesTyped: 0, error: null }) };
  const log = { async recordEnd() {}, recordBadRequest: ({ code }) => outcome.logged.push(code) };
  await serve(Readable.from(chunks), { reply() {}, log, openSender: async () => sender }).catch(
    ({ code }) => (outcome.code = code),
  );
  return outcome;
}

const REFUSED = { opened: [], logged: ['BAD_REQUEST'], code: 'BAD_REQUEST' };

describe("the helper's request parser", () => {
  it('reads any well-formed requests, however they are cut', () => {
    const request = fc.oneof(
      fc.record({ id, kind: fc.constant('open'), opening: fc.constant(opening) }, { noNullPrototype: true }),
      fc.record({ id, kind: fc.constant('text'), bytes }, { noNullPrototype: true }),
      fc.record({ id, kind: fc.constantFrom('drain', 'end', 'stop') }, { noNullPrototype: true }),
    );
    fc.assert(
      fc.property(fc.array(request), cuts, (requests, sizes) => {
        const reader = new RequestReader();
        assert.deepEqual(
          inChunks(Buffer.concat([encodeGreeting(), ...requests.map(encodeRequest)]), sizes).flatMap((chunk) =>
            reader.push(chunk),
          ),
          requests,
        );
      }),
    );
  });

  it('keeps the bytes of version 1', async () => {
    const stream = Buffer.from(
      '\0\0\0\x07onpts 1\0\0\0\x24\0\0\0\0\x09{"name":"pts/2","identity":"a"}\0\0\0\x05\x04\0\0\0\x09',
    );
    assert.deepEqual(await outcomeOf([stream]), { opened: ['pts/2'], logged: [] });
  });

  it('refuses arbitrary bytes, and never crashes, hangs or types', async () => {
    const afterGreeting = (body) => Buffer.concat([encodeGreeting(), body]);
    const stream = fc.oneof(
      bytes,
      bytes.filter(({ length }) => length > 0).map(afterGreeting),
      fc.tuple(fc.nat(6), bytes).map(([kind, rest]) => afterGreeting(frame(Buffer.of(kind), rest))),
      fc.json().map((json) => afterGreeting(openWith(json))),
    );
    await fc.assert(
      fc.asyncProperty(stream, cuts, async (input, sizes) =>
        assert.deepEqual(await outcomeOf(inChunks(input, sizes)), REFUSED),
      ),
      { numRuns: 2000 },
    );
  });

  it('takes a terminal by its name alone, and options only of the right type', async () => {
    const changes = [
      { name: '/dev/pts/2' },
      { name: 'pts/../mem' },
      { name: 'pts/2\n' },
      { identity: 5 },
      { timeoutMs: -1 },
      { timeoutMs: '5' },
      { dryRun: 1 },
      { identity: 'x'.repeat(600) },
    ];
    for (const change of changes)
      assert.deepEqual(
        await outcomeOf([encodeGreeting(), openWith(JSON.stringify({ ...opening, ...change }))]),
        REFUSED,
      );
  });

  it('refuses text that it has not asked for', async () => {
    const requests = [
      { id: 1, kind: 'open', opening },
      { id: 1, kind: 'text', bytes: Buffer.from('x') },
    ];
    assert.equal((await outcomeOf([encodeGreeting(), ...requests.map(encodeRequest)])).code, 'BAD_REQUEST');
  });
});
