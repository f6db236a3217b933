import { spawn } from 'node:child_process';
import { closeSync, constants, openSync, readSync, writeSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { localHost } from '../src/hosts/local.ts';

const FIONBIO = 0x5421;
const TIOCSWINSZ = 0x5414;

/** A new Linux pty, opened as `onpts doctor` opens one. It plays the terminal emulator for the demo and the tests. */
export class Pty {
  /** All that the terminal has shown. */
  screen = '';
  #master;
  #decoder = new StringDecoder();
  #buffer = Buffer.alloc(4096);
  #timer;

  static async open({ columns = 200, watched = true } = {}) {
    const host = await localHost(true);
    const { value, errno } = await host.openPty();
    if (errno) throw new Error(`Cannot open a pty through koffi (${errno})`);
    await host.ioctl(value.master, FIONBIO, Buffer.from(Int32Array.of(1).buffer));
    await host.ioctl(value.master, TIOCSWINSZ, Buffer.from(Uint16Array.of(50, columns, 0, 0).buffer));
    return new this(value.master, value.path, watched);
  }

  constructor(master, path, watched) {
    this.#master = master;
    this.path = path;
    this.name = path.slice('/dev/'.length);
    this.number = path.slice('/dev/pts/'.length);
    if (watched) this.#timer = setInterval(() => this.#readOutput(), 4);
  }

  /** Starts the session leader. */
  start(argv, options) {
    const slave = this.openSlave();
    this.leader = spawn('setsid', ['--ctty', ...argv], { ...options, stdio: [slave, slave, slave] });
    closeSync(slave);
    return this;
  }

  openSlave() {
    return openSync(this.path, constants.O_RDWR | constants.O_NOCTTY);
  }

  /** Types at its keyboard. */
  press(keys) {
    writeSync(this.#master, keys);
  }

  hangUp() {
    clearInterval(this.#timer);
    if (this.#master !== undefined) closeSync(this.#master);
    this.#master = undefined;
  }

  #readOutput() {
    try {
      for (let length; (length = readSync(this.#master, this.#buffer)) > 0;)
        this.screen += this.#decoder.write(this.#buffer.subarray(0, length));
    } catch (error) {
      // Nothing to read, or nobody has the slave open.
      if (error.code !== 'EAGAIN' && error.code !== 'EIO') throw error;
    }
  }
}
