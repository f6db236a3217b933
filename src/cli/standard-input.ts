import { fstatSync, readSync } from 'node:fs';
import type { Socket, SocketConstructorOpts, ConnectOpts } from 'node:net';
import { Mailbox } from '../core/mailbox.ts';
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
  if (!stats || (stats.isCharacterDevice() && process.getBuiltinModule('node:tty').isatty(0))) return undefined;
  return stats.isFIFO() || stats.isSocket() ? fromPipe() : { chunks: fromFile(), close: () => undefined };
}

async function* fromFile(): AsyncGenerator<Buffer, void> {
  const buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  for (let length = readSync(0, buffer); length > 0; length = readSync(0, buffer))
    yield await Promise.resolve(buffer.subarray(0, length));
}

/** A blocking read of a pipe could not be given up, so this one waits in the event loop. */
function fromPipe(): StandardInput {
  let socket: Socket | undefined;
  async function* chunks(): AsyncGenerator<Buffer, void> {
    const buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
    const events = new Mailbox<number | Error>();
    // False pauses the socket until the chunk has been used.
    const onread = { buffer, callback: (length: number) => (events.put(length), false) };
    const options: SocketConstructorOpts & ConnectOpts = { fd: 0, readable: true, writable: false, onread };
    socket = new (process.getBuiltinModule('node:net').Socket)(options);
    socket.on('end', () => events.close()).on('error', (error) => events.put(error));
    for await (const event of events) {
      if (event instanceof Error) throw event;
      yield buffer.subarray(0, event);
      socket.resume();
    }
  }
  return { chunks: chunks(), close: () => socket?.destroy() };
}
