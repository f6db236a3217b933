import assert from 'node:assert/strict';
import { isUtf8 } from 'node:buffer';
import fc from 'fast-check';
import { LabelledLines } from '../../src/cli/output/labelled-lines.ts';
import { decodeBytes, encodeBytes } from '../../src/core/text.ts';
import { Reports } from '../../src/operations/run/reports.ts';

describe('labelled lines', () => {
  const merge = (pieces) => {
    const lines = new LabelledLines();
    const written = pieces.map(([label, text]) => lines.add(label, Buffer.from(text, 'latin1')));
    return Buffer.concat([...written, lines.end()]).toString('latin1');
  };

  it("keep each terminal's lines whole and in order, however they are cut and mixed", () => {
    const piece = fc.tuple(fc.constantFrom('a: ', 'b: '), fc.string({ unit: fc.constantFrom(...'x\xff\r\n$&') }));
    const property = fc.property(fc.array(piece), (pieces) => {
      const lines = merge(pieces).match(/[^\n]*\n|[^\n]+/g) ?? [];
      assert.ok(lines.every((line) => /^[ab]: /.test(line)));
      for (const label of ['a: ', 'b: ']) {
        const written = pieces.flatMap(([from, text]) => (from === label ? text : [])).join('');
        const read = lines.flatMap((line) => (line.startsWith(label) ? line.slice(3) : [])).join('');
        assert.equal(read, written === '' || written.endsWith('\n') ? written : `${written}\n`);
      }
    });
    fc.assert(property, { seed: 1 });
  });

  it('let an endless line through, and break it only for another terminal', () => {
    const long = 'x'.repeat(70_000);
    assert.equal(new LabelledLines().add('a: ', Buffer.from(long)).length, 70_003);
    const pieces = [long, long, null, 'end\n'].map((text) => (text ? ['a: ', text] : ['b: ', 'other\n']));
    assert.equal(merge(pieces), `a: ${long}${long}\nb: other\na: end\n`);
  });
});

describe("a shell's reports", () => {
  it('are found among other output, wherever they are cut', () => {
    const reports = new Reports();
    for (const byte of Buffer.from('\x1b]0;title 7\x07onpts-started\n3\nonpts-ended 127\n'))
      reports.add(Buffer.of(byte));
    assert.deepEqual([reports.has('started'), reports.status, reports.has('exited')], [true, 127, false]);
  });
});

describe('bytes as text', () => {
  /** By Node's own decoder, one character at a time. */
  function slowly(bytes) {
    let text = '';
    for (let offset = 0; offset < bytes.length;) {
      const whole = [1, 2, 3, 4].map((length) => bytes.subarray(offset, offset + length)).find(isUtf8);
      text += whole?.toString() ?? String.fromCharCode(0xdc00 + bytes[offset]);
      offset += whole?.length ?? 1;
    }
    return text;
  }

  it('keep every character and every stray byte, wherever a block ends', () => {
    const edges = fc.constantFrom(
      0x41,
      0x80,
      0x8f,
      0x90,
      0x9f,
      0xa0,
      0xbd,
      0xbf,
      0xc1,
      0xc2,
      0xe0,
      0xed,
      0xef,
      0xf0,
      0xf4,
      0xf5,
    );
    const property = fc.property(
      fc.integer({ min: 8180, max: 8192 }),
      fc.array(edges, { minLength: 8 }),
      (length, rest) => {
        const [start, end] = ['x'.repeat(length), Buffer.from(rest)];
        const bytes = Buffer.concat([Buffer.from(start), end]);
        assert.equal(decodeBytes(bytes).slice(length), slowly(end));
        assert.deepEqual(encodeBytes(slowly(end)), end);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});
