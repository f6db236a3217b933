import assert from 'node:assert/strict';
import { parseSystemCall } from '../../src/backends/linux/system-calls.ts';

const record = (number, stack) => `${number} 0x0 0x10 0x400 0x0 0x0 0x0 ${stack} 0x401000\n`;
const [WIDE, NARROW] = ['0x7ffc38735008', '0xffd35008'];

describe('a synthetic record of /proc/PID/syscall', () => {
  it("is read by the numbers of the program's own word size", () => {
    for (const [machine, stack, number, kind] of [
      ['x86_64', WIDE, 7, 'poll'],
      ['x86_64', NARROW, 7, 'other'],
      ['x86_64', NARROW, 3, 'read'],
      ['i686', NARROW, 413, 'poll'],
      ['aarch64', WIDE, 63, 'read'],
      ['aarch64', NARROW, 63, 'other'],
      ['ppc64le', WIDE, 280, 'poll'],
      ['s390x', WIDE, 301, 'poll'],
    ])
      assert.equal(parseSystemCall(record(number, stack), machine).kind, kind, `${number} on ${machine} at ${stack}`);
  });

  it('says nothing for a restarted call or a record that is cut short', () => {
    assert.equal(parseSystemCall(record(219, WIDE), 'x86_64').kind, undefined);
    assert.equal(parseSystemCall(record(0, WIDE).slice(0, 20), 'x86_64'), undefined);
    assert.equal(parseSystemCall('running\n', 'x86_64'), 'running');
  });
});
