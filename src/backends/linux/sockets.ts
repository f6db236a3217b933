import { EACH, type Host } from '../../core/host.ts';
import { baseName, decodeBytes } from '../../core/text.ts';

/** A line of /proc/net/unix for a socket that listens: its inode, and its path or, after "@", its abstract name. */
const LISTENER = /^\S+ \S+ \S+ 00010000 \S+ \S+ +(\d+) (.+)$/gm;

/** The program that a process runs, the environment that it began with, and where it listens, lowest descriptor first. */
export async function describeServer(
  host: Host,
  pid: number,
): Promise<{ program?: string; sockets: string[]; environment?: Record<string, string> }> {
  const [links, [itsTable, ourTable, variables], [program, directory]] = await Promise.all([
    host.readLinks([`/proc/${pid}/fd/${EACH}`]),
    host.readFiles([`/proc/${pid}/net/unix`, '/proc/net/unix', `/proc/${pid}/environ`]),
    host.readLinks([`/proc/${pid}/exe`, `/proc/${pid}/cwd`]),
  ]);
  // An abstract name leads to this socket only within its own network namespace.
  const addresses = new Map([
    ...listenersIn(itsTable?.value).filter(([, address]) => !address.startsWith('@')),
    ...listenersIn(ourTable?.value).filter(([, address]) => address.startsWith('@')),
  ]);
  const sockets = links
    .sort((a, b) => Number(baseName(a.path)) - Number(baseName(b.path)))
    .flatMap(({ value = '' }) => addresses.get(value) ?? [])
    .map((address) => (/^[/@]/.test(address) ? address : `${directory?.value}/${address}`));
  return {
    // The link still leads to the right version after an upgrade has replaced the file.
    program: program?.value === undefined ? undefined : program.path,
    sockets,
    environment: variables?.value && parseEnvironment(variables.value),
  };
}

/** For each, what its descriptor's link says, and its address. */
function listenersIn(table: Buffer = Buffer.alloc(0)): [string, string][] {
  return [...decodeBytes(table).matchAll(LISTENER)].map(([, inode, address = '']) => [`socket:[${inode}]`, address]);
}

function parseEnvironment(bytes: Buffer): Record<string, string> {
  const pairs = [...decodeBytes(bytes).matchAll(/(?<=^|\0)([^=\0]+)=([^\0]*)/g)];
  return Object.fromEntries(pairs.map(([, name = '', value = '']) => [name, value]));
}
