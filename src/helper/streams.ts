import { read, writeFile } from 'node:fs';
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

let written: Promise<unknown> = Promise.resolve();
let unwritten = 0;

/** Off the main thread, so that a caller who does not read stalls neither a check nor the log. A failure is ignored. */
export function reply(message: Reply): void {
  if (message.kind === 'progress' && unwritten > 0) return;
  unwritten++;
  const line = `${JSON.stringify(message)}\n`;
  written = written.then(() => new Promise((resolve) => writeFile(1, line, () => resolve(unwritten--))));
}

export function repliesWritten(): Promise<unknown> {
  return written;
}
