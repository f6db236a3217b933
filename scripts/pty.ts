import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { closeSync, constants, openSync, readSync, writeSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { abiOf } from '../src/backends/linux/abi.ts';
import { readUint32 } from '../src/backends/shared/integers.ts';
import { localHost } from '../src/hosts/local.ts';

const TIOCSWINSZ = 0x5414;

/** A new Linux pty. It plays the terminal emulator for the demo and the tests. */
export class Pty {
  /** All that the terminal has shown. */
  screen = '';
  readonly path: string;
  readonly name: string;
  readonly number: string;
  leader: ChildProcess | undefined;
  #master: number | undefined;
  readonly #decoder = new StringDecoder();
  readonly #buffer = Buffer.alloc(4096);
  readonly #timer: NodeJS.Timeout | undefined;

  static async open({ columns = 200, watched = true } = {}): Promise<Pty> {
    const host = await localHost(true);
    const master = openSync('/dev/ptmx', constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
    const { TIOCSPTLCK, TIOCGPTN } = abiOf(host.facts.machine);
    await host.ioctl(master, TIOCSPTLCK, Buffer.alloc(4));
    await host.ioctl(master, TIOCSWINSZ, Buffer.from(Uint16Array.of(50, columns, 0, 0).buffer));
    const { value, errno } = await host.ioctl(master, TIOCGPTN, Buffer.alloc(4));
    if (!value) throw new Error(`Cannot open a pty through koffi (${errno})`);
    return new this(master, `/dev/pts/${readUint32(host, value.data)}`, watched);
  }

  constructor(master: number | undefined, path: string, watched: boolean) {
    this.#master = master;
    this.path = path;
    this.name = path.slice('/dev/'.length);
    this.number = path.slice('/dev/pts/'.length);
    if (watched) this.#timer = setInterval(() => this.#readOutput(), 4);
  }

  /** Starts the session leader. */
  start(argv: string[], options: SpawnOptions): this {
    const slave = this.openSlave();
    this.leader = spawn('setsid', ['--ctty', ...argv], { ...options, stdio: [slave, slave, slave] });
    closeSync(slave);
    return this;
  }

  openSlave(): number {
    return openSync(this.path, constants.O_RDWR | constants.O_NOCTTY);
  }

  /** Types at its keyboard. */
  press(keys: string | Uint8Array): void {
    writeSync(this.#master ?? -1, Buffer.from(keys));
  }

  hangUp(): void {
    clearInterval(this.#timer);
    if (this.#master !== undefined) closeSync(this.#master);
    this.#master = undefined;
  }

  #readOutput(): void {
    try {
      for (let length; (length = readSync(this.#master ?? -1, this.#buffer)) > 0;)
        this.screen += this.#decoder.write(this.#buffer.subarray(0, length));
    } catch (error) {
      // Nothing to read, or nobody has the slave open.
      const { code } = error as NodeJS.ErrnoException;
      if (code !== 'EAGAIN' && code !== 'EIO') throw error;
    }
  }
}
