import { read, writeFileSync } from 'node:fs';
import { attempt } from '../hosts/native/files.ts';
import { LARGEST_TEXT, type Reply } from './protocol.ts';

// Plain reads and writes: Node's stream classes are slow to load, and far more code to run as root.

/** A read that fails ends the input. That is how a caller's death shows when it leaves replies unread. */
export async function* standardInput(): AsyncGenerator<Buffer, void> {
  const buffer = Buffer.allocUnsafeSlow(LARGEST_TEXT);
  for (;;) {
    const length = await new Promise<number>((resolve) =>
      read(0, buffer, 0, buffer.length, null, (error, count) => resolve(error ? 0 : count)),
    );
    if (length === 0) return;
    yield Buffer.from(buffer.subarray(0, length));
  }
}

/** A caller that has gone away must not keep the log from being written, so a failure is ignored. */
export function reply(message: Reply): void {
  // In a turn of its own, so that a caller who does not read cannot stall a check half way.
  setImmediate(() => attempt(() => writeFileSync(1, `${JSON.stringify(message)}\n`)));
}
