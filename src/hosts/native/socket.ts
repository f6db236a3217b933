import { closeSync } from 'node:fs';
import { getSystemErrorName } from 'node:util';
import { AsyncQueue } from '../../core/async-queue.ts';
import type { Channel, Outcome } from '../../core/host.ts';
import { encodeBytes } from '../../core/text.ts';
import type { Libc } from './bindings.ts';

// The same on each processor that koffi supports.
const [AF_UNIX, SOCK_STREAM, SOCK_NONBLOCK, SOCK_CLOEXEC] = [1, 1, 0o4000, 0o2000000];
const LONGEST_NAME = 107;

/** `Host.connect` on this Linux machine. */
export function connectSocket(libc: Libc, path: string): Channel {
  const output = new AsyncQueue<Buffer>();
  const { value: fd, errno } = connectedDescriptor(libc, path);
  if (errno !== undefined) {
    output.close();
    return { output, write: () => undefined, end: () => undefined, diagnostics: () => errno };
  }

  let failure = '';
  const socket = new (process.getBuiltinModule('node:net').Socket)({ fd, readable: true, writable: true });
  socket.on('data', (chunk) => output.put(chunk));
  socket.on('error', (error: NodeJS.ErrnoException) => (failure ||= error.code ?? 'EIO'));
  socket.on('end', () => socket.destroy());
  socket.on('close', () => output.close());
  return {
    output,
    write: (bytes) => void socket.write(bytes),
    end: () => void socket.end(),
    kill: () => void socket.destroy(),
    diagnostics: () => failure,
  };
}

/** Node cannot be left to connect: some releases pad an abstract name with NULs, which makes it another name. */
function connectedDescriptor(libc: Libc, path: string): Outcome<number> {
  const name = encodeBytes(path.replace(/^@/, '\0'));
  if (name.length > LONGEST_NAME) return { errno: 'ENAMETOOLONG' };
  const address = Buffer.concat([new Uint8Array(Uint16Array.of(AF_UNIX).buffer), name]);
  const fd = libc.socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (fd >= 0 && libc.connect(fd, address, address.length) === 0) return { value: fd };
  const errno = getSystemErrorName(-libc.errno());
  if (fd >= 0) closeSync(fd);
  return { errno };
}
