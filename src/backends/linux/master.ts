import type { MasterWriter, Terminal, Writer } from '../../core/backend.ts';
import { hangupError, OnptsError } from '../../core/errors.ts';
import { EACH, type Host, type Outcome } from '../../core/host.ts';
import { baseName } from '../../core/text.ts';
import { recordPaths } from '../shared/procfs.ts';
import { abiOf, DEV_PTMX, deviceNumber, O_CLOEXEC, O_PATH, SLAVE_MAJOR } from './abi.ts';
import { copyDescriptor } from './copies.ts';
import { openTerminals, withInfo, type Descriptor } from './descriptors.ts';
import { yamaAllows, yamaScope } from './yama.ts';

const NOT_ITS_MASTER = 'ESTALE';
const SPARE_COPY_MS = 1500;
const GONE = [NOT_ITS_MASTER, 'ESRCH', 'EBADF', 'EIO'];

/**
 * Finds the terminal's master among the descriptors of `holders`. The writer copies it anew for each burst: while a
 * copy is open, closing the window would not hang the terminal up.
 */
export async function masterWriter(
  host: Host,
  terminal: Terminal,
  holders: () => Promise<number[]>,
): Promise<MasterWriter> {
  const unavailable = (reason: string): OnptsError =>
    new OnptsError('UNSUPPORTED', `The master of ${terminal.name} is out of reach: ${reason}.`);
  // Yama reports each attempt that it refuses in the kernel's log, so it is asked first.
  const [scope, pids] = await Promise.all([yamaScope(host), holders()]);
  const permissions = await Promise.all(pids.map((pid) => yamaAllows(host, pid)));
  const permitted = pids.filter((_, index) => permissions[index]);
  if (scope !== 'all' && permitted.length === 0)
    throw unavailable(
      scope === 'unknown'
        ? "Yama's ptrace_scope cannot be read, so it is not known whether you may debug its emulator"
        : "Yama's ptrace_scope does not let you debug its emulator",
    );

  const candidates = (await withInfo(host, recordPaths(permitted, `fd/${EACH}`))).filter(
    ({ info }) => info?.masterOf !== undefined && deviceNumber(SLAVE_MAJOR, info.masterOf) === terminal.device,
  );
  const proven: Descriptor[] = [];
  let reason = 'no process that you may debug holds it';
  const spare = new SpareCopy(host);
  for (const held of candidates) {
    const { value: fd, errno } = await copyMaster(host, terminal, held);
    if (errno === undefined) {
      proven.push(held);
      spare.offer(fd);
    } else if (!GONE.includes(errno)) reason = `the kernel gives no copy of it from process ${held.pid} (${errno})`;
  }
  if (proven.length === 0) throw unavailable(reason);

  async function prepare(): Promise<void> {
    // A failure shows again in the write.
    const copy = spare.isNeeded && proven[0] ? await copyMaster(host, terminal, proven[0]) : undefined;
    if (copy?.value !== undefined) spare.offer(copy.value);
  }

  const write: Writer = async (bytes) => {
    for (let held = proven[0]; held; proven.shift(), held = proven[0]) {
      const fd = spare.take();
      const copy = fd === undefined ? await copyMaster(host, terminal, held) : { value: fd };
      const { value: typed = 0, errno } = copy.errno === undefined ? await writeOnce(host, copy.value, bytes) : copy;
      if (errno === undefined || errno === 'EAGAIN' || errno === 'EINTR') return { typed };
      if (!GONE.includes(errno))
        return {
          typed,
          error: new OnptsError('SYSTEM_ERROR', `Cannot write to the master of ${terminal.name} (${errno}).`),
        };
    }
    return { typed: 0, error: hangupError(terminal.name) };
  };
  return Object.assign(write, { prepare });
}

async function copyMaster(host: Host, terminal: Terminal, { pid, path }: Descriptor): Promise<Outcome<number>> {
  const copy = await copyDescriptor(host, pid, Number(baseName(path)));
  if (copy.errno !== undefined) return copy;
  const errno = await checkMaster(host, copy.value, terminal);
  if (errno === undefined) return copy;
  release(host, copy.value);
  return { errno };
}

function writeOnce(host: Host, fd: number, bytes: Uint8Array): Promise<Outcome<number>> {
  const written = host.writeNow(fd, bytes);
  release(host, fd);
  return written;
}

/** Over ssh a copy takes five round trips, which must not come between the verdict and the write. So it is made ahead. */
class SpareCopy {
  readonly #host: Host;
  #fd: number | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(host: Host) {
    this.#host = host;
  }

  get isNeeded(): boolean {
    return this.#host.name !== null && this.#fd === undefined;
  }

  /** Closes it unless it is needed, and is taken soon. */
  offer(fd: number): void {
    if (!this.isNeeded) return release(this.#host, fd);
    this.#fd = fd;
    this.#timer = setTimeout(() => (this.take(), release(this.#host, fd)), SPARE_COPY_MS).unref();
  }

  take(): number | undefined {
    const fd = this.#fd;
    this.#fd = undefined;
    clearTimeout(this.#timer);
    return fd;
  }
}

/** Not awaited, so that a host that is lost now does not put the count in doubt. */
function release(host: Host, fd: number): void {
  host.close(fd).catch(() => undefined);
}

/**
 * A master's number repeats in every devpts mount, so it has to show its own slave. O_PATH names that without opening
 * it. Gives no errno if `fd` is the terminal's master.
 */
async function checkMaster(host: Host, fd: number, terminal: Terminal): Promise<string | undefined> {
  const [file] = await openTerminals(host, [`/proc/self/fd/${fd}`]);
  if (file?.value?.device !== DEV_PTMX) return file?.errno ?? NOT_ITS_MASTER;
  const peer = await host.ioctl(fd, abiOf(host.facts.machine).TIOCGPTPEER, O_PATH | O_CLOEXEC);
  if (peer.errno !== undefined) return peer.errno;
  const [{ value: slave, errno }] = await Promise.all([
    host.fstat(peer.value.returned),
    host.close(peer.value.returned),
  ]);
  const isSame = slave?.filesystem === terminal.filesystem && slave.device === terminal.device;
  return isSame ? undefined : (errno ?? NOT_ITS_MASTER);
}
