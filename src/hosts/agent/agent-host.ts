import type {
  AtPath,
  Channel,
  FileStatus,
  Host,
  HostFacts,
  Outcome,
  ProgramOptions,
  ProgramResult,
} from '../../core/host.ts';
import { decodeBytes, printable } from '../../core/text.ts';
import { SYSTEM_ENV, SYSTEM_PATH } from '../child.ts';
import agentProgram from './agent.pl';
import { AgentConnection, type RemoteProgram } from './connection.ts';
import type { Field } from './wire.ts';

/** Perl reads its program from standard input up to `__END__`, and the requests follow. */
export const START_PERL = `LOGIN_LC_ALL=$LC_ALL; PATH=${SYSTEM_PATH}; LC_ALL=C; export PATH LC_ALL LOGIN_LC_ALL; exec perl`;

const MOST_PROGRAM_OUTPUT = 128 * 1024 * 1024;

export interface AgentOptions {
  /** How long the agent may stay silent while it owes an answer. */
  silenceMs: number;
  /** The same for its greeting, if that differs. */
  greetingMs?: number;
  extension?: Extension;
}

/** Calls that the helper does without. They are kept apart, so that less code runs as root there. */
export interface Extension {
  /** Perl that follows agent.pl. */
  program: string;
  members(agent: {
    connection: AgentConnection;
    facts: HostFacts;
    /** What that program has added to the agent's greeting. */
    greeting: Buffer[];
    /** Makes a call that types at most `length` bytes, and checks its count. */
    callToType: (request: Field[], length: number) => Promise<{ count: number; errno?: string }>;
  }): Partial<Host>;
}

/** A machine reached through the Perl agent. `channel` leads to a `sh -c START_PERL`. What it answers is untrusted. */
export async function agentHost(name: string | null, channel: Channel, options: AgentOptions): Promise<Host> {
  channel.write(Buffer.from(`${agentProgram}${options.extension?.program ?? ''}serve();\n__END__\n`));
  const connection = new AgentConnection(channel, options.silenceMs, options.greetingMs);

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

  function start(argv: string[], env: Record<string, string> | undefined, ownSession: boolean): RemoteProgram {
    const settings = Object.entries({ ...SYSTEM_ENV, ...env }).map(([name, value]) => `${name}=${value}`);
    return connection.open('start', [Number(ownSession), settings.length, ...settings, ...argv], !ownSession);
  }

  async function run(argv: string[], { env, input = '', signal }: ProgramOptions = {}): Promise<ProgramResult> {
    const program = start(argv, env, false);
    signal?.addEventListener('abort', () => program.kill());
    program.write(Buffer.from(input));
    program.end();
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of program.output) {
      if ((size += chunk.length) > MOST_PROGRAM_OUTPUT) throw connection.reject('a program prints without end');
      chunks.push(chunk);
    }
    connection.assertAlive();
    return { status: await program.status, stdout: Buffer.concat(chunks), stderr: program.diagnostics() };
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

  return {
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
    run,
    start: (argv, how) => start(argv, how?.env, true),
    disconnect: () => connection.close(),
    ...options.extension?.members({ connection, facts, greeting, callToType }),
  };
}
