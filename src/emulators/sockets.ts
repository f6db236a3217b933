import type { Backend } from '../core/backend.ts';
import { unsupportedError } from '../core/errors.ts';
import { isDirectory, type Channel, type Host } from '../core/host.ts';

/** The sockets at which a process listens, but for those where another user could stand in for it. */
export async function ownSocketsOf(backend: Backend, pid: number): Promise<string[]> {
  const { host } = backend;
  const { sockets = [] } = (await backend.describeServer?.(pid)) ?? {};
  const checked = await Promise.all(
    sockets.map(async (socket) => {
      // An abstract socket has no file to replace.
      if (socket.startsWith('@')) return [socket];
      const { value: path } = await host.realPath(socket);
      return path !== undefined && (await isOwnSocket(host, path, backend.system.systemUids)) ? [path] : [];
    }),
  );
  return checked.flat();
}

/** Whoever listens there gets what is typed, so nobody else may be able to put a socket at this real path. */
export async function isOwnSocket(host: Host, path: string, systemUids = [0]): Promise<boolean> {
  const steps = path.split('/').map((_, index, parts) => parts.slice(0, index + 1).join('/') || '/');
  const statuses = await host.stat(steps, { noFollow: true });
  const { uid } = host.facts;
  return statuses.every(({ value }, index) => {
    if (index === steps.length - 1) return value?.uid === uid && (value.mode & 0o170000) === 0o140000;
    // Where an ordinary user keeps their own socket is their affair: their own clients go there too.
    if (uid !== 0) return true;
    if (!value || !systemUids.includes(value.uid)) return false;
    return isDirectory(value) && ((value.mode & 0o022) === 0 || (value.mode & 0o1000) !== 0);
  });
}

/** A connection for one request. It is closed once `over` aborts. */
export function connectUntil(host: Host, socket: string, over: AbortSignal): Channel {
  const channel = host.connect?.(socket);
  if (!channel) throw unsupportedError('This host cannot connect to a socket.');
  over.addEventListener('abort', () => channel.kill?.(), { once: true });
  return channel;
}
