import { OnptsError } from '../../core/errors.ts';
import type { Host, Outcome } from '../../core/host.ts';

/** The descriptors of a pty that onpts opens for itself. */
export class OwnPty {
  readonly #host: Host;
  readonly #descriptors: number[] = [];

  private constructor(host: Host) {
    this.#host = host;
  }

  /** Closes whatever `steps` opened if it fails. */
  static async build<T>(host: Host, steps: (pty: OwnPty) => Promise<T>): Promise<T & { close(): Promise<void> }> {
    const pty = new OwnPty(host);
    const close = async (): Promise<void> => void (await Promise.all(pty.#descriptors.map((fd) => host.close(fd))));
    try {
      return { ...(await steps(pty)), close };
    } catch (error) {
      await close();
      throw error;
    }
  }

  async open(path: string, flags: number): Promise<number> {
    return this.adopt(succeed(`open ${path}`, await this.#host.open(path, flags)));
  }

  adopt(fd: number): number {
    this.#descriptors.unshift(fd);
    return fd;
  }
}

export function succeed<T>(step: string, outcome: Outcome<T>): T {
  if (outcome.errno !== undefined) throw noPty(`${step} failed (${outcome.errno})`);
  return outcome.value;
}

export function noPty(problem: string): OnptsError {
  return new OnptsError('SYSTEM_ERROR', `Cannot open a new pty: ${problem}.`);
}
