import type { AtPath, FileStatus, Host, HostFacts, Outcome } from '../../core/host.ts';
import { decodeBytes, printable } from '../../core/text.ts';
import type { AgentConnection } from './connection.ts';
import type { Field } from './wire.ts';

export interface AgentCalls {
  host: Omit<Host, 'run' | 'start'>;
  /** What the main loop has added to the agent's greeting. */
  greeting: Buffer[];
  /** Makes a call that types at most `length` bytes, and checks its count. */
  callToType: (request: Field[], length: number) => Promise<{ count: number; errno?: string }>;
}

/** The system calls of agent.pl. What it answers is untrusted. */
export async function agentCalls(name: string | null, connection: AgentConnection): Promise<AgentCalls> {
  function integer(field: Buffer | string | undefined): number {
    const text = field?.toString() ?? '';
    if (!/^-?\d[\d.e+]{0,24}$/.test(text) || !Number.isInteger(Number(text)))
      throw connection.reject('a number is malformed');
    // A 32-bit Perl shows unsigned ids and device numbers as negative.
    return Number(text) < 0 ? Number(text) >>> 0 : Number(text);
  }

  function outcome<T>([errno, ...fields]: (Buffer | undefined)[], decode: (...fields: Buffer[]) => T): Outcome<T> {
    if (!errno || !/^(E[A-Z0-9]{1,20})?$/.test(errno.toString())) throw connection.reject('an error code is malformed');
    if (errno.length > 0) return { errno: errno.toString() };
    const present = fields.filter((field) => field !== undefined);
    if (present.length < decode.length) throw connection.reject('a value is missing');
    return { value: decode(...present) };
  }

  async function call<T>(request: Field[], decode: (...fields: Buffer[]) => T): Promise<Outcome<T>> {
    return outcome(await connection.call(...request), decode);
  }

  async function callAtPaths<T>(request: Field[], decode: (value: Buffer) => T): Promise<AtPath<T>[]> {
    const fields = await connection.call(...request);
    return fields.flatMap((path, at) =>
      at % 3 === 0 ? [{ path: decodeBytes(path), ...outcome([fields[at + 1], fields[at + 2]], decode) }] : [],
    );
  }

  async function callToType(request: Field[], length: number): Promise<{ count: number; errno?: string }> {
    const reply = await connection.call(...request);
    const count = integer(reply[1]);
    if (count > length) throw connection.reject('it counts more bytes than were sent');
    return { count, errno: outcome(reply, () => null).errno };
  }

  function fileStatus(field: Buffer): FileStatus {
    const numbers = field.toString().split(' ');
    const next = (): number => integer(numbers.shift());
    const [filesystem, inode, mode, links, uid, device] = [next(), next(), next(), next(), next(), next()];
    return { filesystem, inode, mode, links, uid, device, accessed: next(), changed: next() };
  }

  const [system, release, machine, littleEndian, pointerBytes, pid, uid, gids, ...greeting] = await connection.greeting;
  const groups = gids?.toString().split(' ') ?? [];
  const word = (field: Buffer | undefined): string => printable(field?.toString().slice(0, 80) ?? '');
  const facts: HostFacts = {
    system: word(system),
    release: word(release),
    machine: word(machine),
    littleEndian: integer(littleEndian) === 1,
    pointerBytes: integer(pointerBytes) === 8 ? 8 : 4,
    pid: integer(pid),
    uid: integer(uid),
    gid: integer(groups[0]),
    groups: groups.map(integer),
    route: name === null ? 'local agent' : 'ssh agent',
  };

  const host: AgentCalls['host'] = {
    name,
    facts,
    readFiles: (patterns) => callAtPaths(['readFiles', ...patterns], (bytes) => bytes),
    readLinks: (patterns) => callAtPaths(['readLinks', ...patterns], decodeBytes),
    stat: (patterns, how) =>
      callAtPaths(['stat', how?.noFollow ? 1 : 0, how?.devicesOnly ? 1 : 0, ...patterns], fileStatus),
    statDevices: (patterns, number, majors) =>
      callAtPaths(['statDevices', number, majors.join(' '), ...patterns], (statx) => Buffer.concat([statx], 256)),
    listDirectory: (path) => call(['listDirectory', path], (...names) => names.map(decodeBytes)),
    realPath: (path) => call(['realPath', path], decodeBytes),
    remove: (path) => call(['remove', path], () => null),
    open: (path, flags) => call(['open', path, flags], integer),
    fstat: (fd) => call(['fstat', fd], fileStatus),
    tryLock: (fd) => call(['tryLock', fd], (locked) => integer(locked) > 0),
    isReady: (fd, to) => call(['isReady', fd, to], (count) => integer(count) > 0),
    ioctl: (fd, request, argument, pointee) =>
      call(
        [
          typeof argument === 'number' ? 'ioctlByValue' : 'ioctlByAddress',
          fd,
          request,
          argument,
          ...(pointee ? [pointee] : []),
        ],
        (returned, data) => {
          if (typeof argument !== 'number' && data.length < argument.length)
            throw connection.reject('a structure is cut short');
          return { returned: integer(returned), data };
        },
      ),
    ioctlEachByte: (fd, request, bytes) => callToType(['ioctlEachByte', fd, request, bytes], bytes.length),
    writeNow: (fd, bytes) => call(['writeNow', fd, bytes], (count) => Math.min(integer(count), bytes.length)),
    systemCall: (...numbers) => call(['systemCall', ...numbers], integer),
    sendDatagram: (path, bytes) => call(['sendDatagram', path, bytes], () => null),
    close: async (fd) => void (await connection.call('close', fd)),
    disconnect: () => connection.close(),
  };
  return { host, greeting, callToType };
}
