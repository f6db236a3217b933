import assert from 'node:assert/strict';
import fc from 'fast-check';
import { decodeBytes, encodeBytes, printable } from '../../src/core/text.ts';

describe('text', () => {
  const bytes = fc.oneof(fc.uint8Array(), fc.string({ unit: 'binary' })).map((value) => Buffer.from(value));

  it('carries any bytes in a string', () => {
    fc.assert(
      fc.property(bytes, bytes, (a, b) =>
        encodeBytes(decodeBytes(Buffer.concat([a, b]))).equals(Buffer.concat([a, b])),
      ),
    );
  });

  it('prints no control character', () => {
    fc.assert(
      fc.property(bytes, (value) => assert.doesNotMatch(printable(decodeBytes(value)), /[\p{Cc}\p{Cs}\u202e]/u)),
    );
  });
});
