import { fstatSync, readSync } from 'node:fs';
import { Socket, type ConnectOpts, type SocketConstructorOpts } from 'node:net';
import { isatty } from 'node:tty';
import { AsyncQueue } from '../core/async-queue.ts';
import { attempt } from '../hosts/native/files.ts';

const CHUNK_BYTES = 64 * 1024;

export interface StandardInput {
  /** Every chunk lies in the same buffer, which keeps memory flat. It is valid until the next is asked for. */
  chunks: AsyncIterable<Buffer>;
  close(): void;
}

/** Undefined if standard input is a terminal, or closed. */
export function standardInput(): StandardInput | undefined {
  const stats = attempt(() => fstatSync(0)).value;
  if (!stats || isatty(0)) return undefined;
  const mayBlock = stats.isFIFO() || stats.isSocket();
  let socket: Socket | undefined;

  async function* chunks(): AsyncGenerator<Buffer, void> {
    const buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
    while (!mayBlock) {
      const length = readSync(0, buffer);
      if (length === 0) return;
      yield buffer.subarray(0, length);
    }

    // A blocking read could not be given up, so the event loop does the waiting.
    const events = new AsyncQueue<number | Error>();
    // False pauses the socket until the chunk has been used.
    const onread = { buffer, callback: (length: number) => (events.put(length), false) };
    const options: SocketConstructorOpts & ConnectOpts = { fd: 0, readable: true, writable: false, onread };
    socket = new Socket(options);
    socket.on('end', () => events.close()).on('error', (error) => events.put(error));
    for await (const event of events) {
      if (event instanceof Error) throw event;
      yield buffer.subarray(0, event);
      socket.resume();
    }
  }
  return { chunks: chunks(), close: () => socket?.destroy() };
}
