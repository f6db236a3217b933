import { hangupError, OnptsError } from '../../core/errors.ts';
import type { Host, IoctlAnswer, Outcome } from '../../core/host.ts';

/** streamio(7) */
export interface StreamsRequests {
  I_NREAD: number;
  I_FIND: number;
}

/** Bottom to top. Together they make a stream a terminal, and serve TIOCSTI. */
const TERMINAL_MODULES = ['ptem', 'ldterm'];

/** The STREAMS calls on one host. */
export class Streams {
  readonly #host: Host;
  readonly #requests: StreamsRequests;

  constructor(host: Host, requests: StreamsRequests) {
    this.#host = host;
    this.#requests = requests;
  }

  /** I_NREAD counts messages, so it also sees the empty one that stands for end of file. */
  async hasMessages(fd: number, terminalName: string): Promise<boolean> {
    return returned(await this.#host.ioctl(fd, this.#requests.I_NREAD, Buffer.alloc(4)), terminalName) > 0;
  }

  /** Without the modules TIOCSTI goes on to the master's program and can wait there for ever. */
  async assertTerminalModules(fd: number, terminalName: string): Promise<void> {
    const missing = await this.missingModules(fd, terminalName);
    if (missing.length === 0) return;
    throw new OnptsError(
      'UNSUPPORTED',
      `${terminalName} lacks the STREAMS module ${missing.join(' and ')}, so it cannot be typed into. onpts pushes no module on a stream in use.`,
    );
  }

  /** In the order in which they would be pushed. */
  async missingModules(fd: number, terminalName: string): Promise<string[]> {
    const find = TERMINAL_MODULES.map((name) => this.#host.ioctl(fd, this.#requests.I_FIND, Buffer.from(`${name}\0`)));
    const found = (await Promise.all(find)).map((answer) => returned(answer, terminalName));
    return TERMINAL_MODULES.filter((_, index) => found[index] !== 1);
  }
}

function returned({ value, errno }: Outcome<IoctlAnswer>, terminalName: string): number {
  if (errno === undefined) return value.returned;
  if (errno === 'ENXIO' || errno === 'EIO') throw hangupError(terminalName);
  throw new OnptsError('SYSTEM_ERROR', `Cannot query ${terminalName} (${errno}).`);
}
