import type { Limits, QueueState, Terminal } from '../../core/backend.ts';
import { hangupError, OnptsError } from '../../core/errors.ts';
import { isCharacterDevice, type FileStatus, type Host, type Outcome } from '../../core/host.ts';
import { readUint32 } from './integers.ts';
import { parseModes, type TermiosLayout } from './termios.ts';

/** How one system opens a slave and asks about its input queue. */
export interface SlaveDialect {
  openFlags: number;
  requests: { getModes: number; countUnread: number; getForegroundGroup?: number };
  termios: TermiosLayout;
  limits(termios: Buffer): Limits;
  /** Whether a read may return now, if only with end of file. False only if the system says so. */
  hasInput(fd: number): Promise<boolean>;
  isOutputStopped?(fd: number): Promise<boolean | undefined>;
  /** The system's own reason for a failure, if it has one. */
  explain(call: 'open' | 'type', errno: string, terminal: Terminal): OnptsError | undefined;
}

const TCIFLUSH = 0;
const HANGUP_ERRORS = ['EIO', 'ENXIO', 'ENOENT'];

/** One open descriptor of a pty slave. */
export class Slave {
  readonly fd: number;
  readonly #host: Host;
  readonly #terminal: Terminal;
  readonly #dialect: SlaveDialect;
  #termios: Buffer = Buffer.alloc(0);

  private constructor(host: Host, terminal: Terminal, dialect: SlaveDialect, fd: number) {
    this.fd = fd;
    this.#host = host;
    this.#terminal = terminal;
    this.#dialect = dialect;
  }

  static async open(host: Host, terminal: Terminal, dialect: SlaveDialect): Promise<Slave> {
    const { value: fd, errno } = await host.open(terminal.path, dialect.openFlags);
    if (errno !== undefined) throw dialect.explain('open', errno, terminal) ?? failure('open', errno, terminal);
    return new Slave(host, terminal, dialect, fd);
  }

  static async peek(host: Host, terminal: Terminal, dialect: SlaveDialect): Promise<QueueState | null> {
    const slave = await Slave.open(host, terminal, dialect).catch(unlessHostIsLost);
    if (!slave) return null;
    const [state, outputStopped] = await Promise.all([
      slave.look().catch(unlessHostIsLost),
      dialect.isOutputStopped?.(slave.fd),
      slave.close(),
    ]);
    return state && { ...state, outputStopped };
  }

  /** Throws unless the descriptor is the device that was judged. Without a pin, a new owner means a new terminal. */
  async verify(): Promise<FileStatus> {
    const { filesystem, device, ownerUid, name, pin } = this.#terminal;
    const { value: status, errno } = await this.#host.fstat(this.fd);
    // fstat does not reach the driver, so its EIO is no sign of a hang-up.
    if (errno !== undefined) throw new OnptsError('SYSTEM_ERROR', `Cannot look at ${name} (${errno}).`);
    const isSame = status.filesystem === filesystem && status.device === device && (pin || status.uid === ownerUid);
    if (!isCharacterDevice(status) || !isSame) throw hangupError(name);
    return status;
  }

  async look(): Promise<QueueState> {
    const host = this.#host;
    const { requests, termios } = this.#dialect;
    const [count, hasInput, group, modes] = await Promise.all([
      host.ioctl(this.fd, requests.countUnread, Buffer.alloc(4)),
      this.#dialect.hasInput(this.fd),
      requests.getForegroundGroup === undefined
        ? undefined
        : host.ioctl(this.fd, requests.getForegroundGroup, Buffer.alloc(4)),
      // Last, since a program can change its modes at any moment while the count only falls.
      host.ioctl(this.fd, requests.getModes, Buffer.alloc(termios.size)),
    ]);
    const unread = readUint32(host, this.#value(count).data);
    const { data } = this.#value(modes);
    this.#termios = data;
    return {
      unread,
      empty: unread === 0 && !hasInput,
      modes: parseModes(host, data, termios),
      limits: this.#dialect.limits(data),
      foregroundGroup: group?.value ? readUint32(host, group.value.data) : null,
    };
  }

  /** Several bursts are for a host that can pace them itself. It stops if the modes differ from those of the last look. */
  async type(request: number, bytes: Uint8Array | Uint8Array[]): Promise<{ typed: number; error?: OnptsError }> {
    const requests = { type: request, ...this.#dialect.requests };
    const typing = Array.isArray(bytes)
      ? this.#host.ioctlBursts?.(this.fd, requests, this.#termios, bytes)
      : this.#host.ioctlEachByte(this.fd, request, bytes);
    const { count = 0, errno } = (await typing) ?? {};
    if (errno === undefined || errno === 'EAGAIN' || errno === 'EINTR') return { typed: count };
    const error = this.#dialect.explain('type', errno, this.#terminal) ?? failure('type into', errno, this.#terminal);
    return { typed: count, error };
  }

  /** `request` is the number of TCFLSH. */
  async discardInput(request: number): Promise<void> {
    const { errno } = await this.#host.ioctl(this.fd, request, TCIFLUSH);
    if (errno !== undefined) throw failure('make room in', errno, this.#terminal);
  }

  close(): Promise<void> {
    return this.#host.close(this.fd);
  }

  #value<T>(outcome: Outcome<T>): T {
    if (outcome.errno !== undefined) throw failure('query', outcome.errno, this.#terminal);
    return outcome.value;
  }
}

function failure(verb: string, errno: string, { name }: Terminal): OnptsError {
  return HANGUP_ERRORS.includes(errno)
    ? hangupError(name)
    : new OnptsError('SYSTEM_ERROR', `Cannot ${verb} ${name} (${errno}).`);
}

function unlessHostIsLost(error: unknown): null {
  if (error instanceof OnptsError && error.code !== 'HOST_UNREACHABLE') return null;
  throw error;
}
