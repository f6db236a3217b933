import { EACH, type Host } from '../../core/host.ts';
import { decodeBytes } from '../../core/text.ts';

/** A line of /proc/net/unix for a socket that listens at a path: its inode, and that path. */
const LISTENER = /^\S+ \S+ \S+ 00010000 \S+ \S+ +(\d+) ([^@].*)$/gm;

/** The program that a process runs, and the paths at which it listens. */
export async function describeServer(host: Host, pid: number): Promise<{ program?: string; sockets: string[] }> {
  const [links, [table], [program, directory]] = await Promise.all([
    host.readLinks([`/proc/${pid}/fd/${EACH}`]),
    host.readFiles([`/proc/${pid}/net/unix`]),
    host.readLinks([`/proc/${pid}/exe`, `/proc/${pid}/cwd`]),
  ]);
  const held = new Set(links.map(({ value }) => value));
  const sockets = [...decodeBytes(table?.value ?? Buffer.alloc(0)).matchAll(LISTENER)]
    .filter(([, inode]) => held.has(`socket:[${inode}]`))
    .map(([, , path = '']) => (path.startsWith('/') ? path : `${directory?.value}/${path}`));
  // The link still leads to the right version after an upgrade has replaced the file.
  return { program: program?.value === undefined ? undefined : program.path, sockets };
}
