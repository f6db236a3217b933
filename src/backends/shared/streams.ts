import { hangupError, OnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';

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
  async hasMessages(fd: number): Promise<boolean> {
    const { value } = await this.#host.ioctl(fd, this.#requests.I_NREAD, Buffer.alloc(4));
    return (value?.returned ?? 0) > 0;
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
    const answers = await Promise.all(find);
    if (answers.some(({ errno }) => errno === 'ENXIO')) throw hangupError(terminalName);
    return TERMINAL_MODULES.filter((_, index) => answers[index]?.value?.returned !== 1);
  }
}
