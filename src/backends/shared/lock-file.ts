import { OnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';

/** Root's lock on a terminal, for systems that cannot lock a device. Only root can write to its directory. */
export class LockFile {
  readonly #host: Host;
  readonly #path: string;
  readonly #createFlags: number;
  #fd: number | undefined;

  constructor(host: Host, terminalName: string, createFlags: number) {
    this.#host = host;
    this.#path = `/var/run/onpts.${terminalName.replace('/', '.')}.lock`;
    this.#createFlags = createFlags;
  }

  async tryLock(): Promise<boolean> {
    if (this.#fd !== undefined) return true;
    const host = this.#host;
    const { value: fd, errno } = await host.open(this.#path, this.#createFlags);
    if (errno !== undefined) throw this.#failure(errno);
    const [locked, held, [named]] = await Promise.all([host.tryLock(fd), host.fstat(fd), host.stat([this.#path])]);
    // The last holder removes the file, and a lock on a removed file excludes nobody.
    if (locked.value && held.value && held.value.inode === named?.value?.inode) {
      this.#fd = fd;
      return true;
    }
    await host.close(fd);
    if (locked.errno !== undefined) throw this.#failure(locked.errno);
    return false;
  }

  async release(): Promise<void> {
    if (this.#fd !== undefined) await Promise.all([this.#host.remove(this.#path), this.#host.close(this.#fd)]);
  }

  #failure(errno: string): OnptsError {
    return new OnptsError('SYSTEM_ERROR', `Cannot lock ${this.#path} (${errno}).`);
  }
}
