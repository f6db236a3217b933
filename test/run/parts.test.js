import assert from 'node:assert/strict';
import fc from 'fast-check';
import { LabelledLines } from '../../src/cli/output/labelled-lines.ts';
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
