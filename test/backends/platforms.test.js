import assert from 'node:assert/strict';
import { backendFor, localPlatform } from '../../src/backends/platforms.ts';

describe('an unsupported platform', () => {
  it('is named, with what does work', async () => {
    assert.throws(() => localPlatform('darwin'), /on darwin\. With -H HOST/);
    await assert.rejects(backendFor({ facts: { system: 'AIX', machine: 'power' } }), /does not support AIX/);
    await assert.rejects(
      backendFor({ facts: { system: 'Linux', machine: 'mips64' } }),
      /ioctl numbers of Linux on mips64/,
    );
  });
});
