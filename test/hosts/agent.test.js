import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterMark, MARK } from '../../src/hosts/agent/login-noise.ts';
import { encodeMessage, readMessages } from '../../src/hosts/agent/wire.ts';
import { localHost } from '../../src/hosts/local.ts';
import { afterTest } from '../support/cleanup.js';
import { inChunks } from '../support/payload.js';
import { PROJECT, scratchDirectory } from '../support/sandbox.js';

const bytes = fc.uint8Array({ size: 'medium' }).map((value) => Buffer.from(value));
const cuts = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });

async function messagesIn(chunks) {
  const messages = [];
  for await (const some of readMessages(afterMark(chunks))) messages.push(...some);
  return messages;
}

describe("the agent's framing", () => {
  it('carries any messages after any noise, however they are cut', async () => {
    await fc.assert(
      fc.asyncProperty(bytes, fc.array(fc.array(bytes)), cuts, async (noise, messages, sizes) => {
        const stream = Buffer.concat([noise, MARK, ...messages.map(encodeMessage)]);
        assert.deepEqual(await messagesIn(inChunks(stream, sizes)), messages);
      }),
    );
  });

  it('takes arbitrary bytes for messages only if they encode back to the same', async () => {
    const nearlyFramed = fc
      .array(fc.constantFrom(0, 0, 0, 0, 1, 4, 5, 8, 255), { size: 'medium' })
      .map((value) => Buffer.from(value));
    await fc.assert(
      fc.asyncProperty(nearlyFramed, async (stream) => {
        let messages;
        try {
          messages = await messagesIn([MARK, stream]);
        } catch (error) {
          return assert.match(error.message, /exceeds the limit|cut short/);
        }
        const encoded = Buffer.concat(messages.map(encodeMessage));
        assert.deepEqual(encoded, stream.subarray(0, encoded.length));
      }),
    );
  });
});

describe('the Perl agent', () => {
  let host;
  beforeEach(async () => {
    host = await localHost(false);
    afterTest(() => host.disconnect());
  });

  it('reads back any bytes, in one batch with failures', async () => {
    const directory = scratchDirectory();
    const property = fc.asyncProperty(bytes, async (content) => {
      writeFileSync(join(directory, '1'), content);
      const expected = [
        { path: `${directory}/1`, value: content },
        { path: `${directory}/absent`, errno: 'ENOENT' },
      ];
      assert.deepEqual(await host.readFiles([`${directory}/\0`, `${directory}/absent`]), expected);
    });
    await fc.assert(property, { numRuns: 50 });
  });

  it('runs a program with no shell, and reports one that is missing', async () => {
    assert.equal((await host.run(['echo', '$HOME; a'])).stdout.toString(), '$HOME; a\n');
    assert.equal((await host.run(['cat'], { input: 'x'.repeat(200_000) })).stdout.length, 200_000);
    assert.equal((await host.run(['no-such-program'])).status, 127);
  });

  it('uses nothing that Perl 5.6 or a cut-down Perl lacks', () => {
    const read = (name) => readFileSync(`${PROJECT}/src/hosts/agent/${name}.pl`, 'utf8');
    const code = (read('agent') + read('extension')).replace(/(^| )# .*/gm, '');
    assert.deepEqual(code.match(/(?<=^use )\w+/gm), ['strict', 'Cwd', 'Errno', 'Fcntl', 'POSIX']);
    assert.doesNotMatch(code, / \/\/=? |\b(say|state|given)\b|pack\(?\s*'[^']*[qQ<>]/);
  });
});
