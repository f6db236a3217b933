import type { Terminal, Writer } from '../../core/backend.ts';
import { hangupError, OnptsError } from '../../core/errors.ts';
import { EACH, type Host, type Outcome } from '../../core/host.ts';
import { baseName } from '../../core/text.ts';
import { recordPaths } from '../shared/procfs.ts';
import { abiOf, DEV_PTMX, deviceNumber, O_CLOEXEC, O_PATH, SLAVE_MAJOR } from './abi.ts';
import { copyDescriptor } from './copies.ts';
import { descriptorsAmong, openTerminals, withInfo, type Descriptor } from './descriptors.ts';
import { yamaAllows, yamaScope } from './yama.ts';

const NOT_ITS_MASTER = 'ESTALE';
const GONE = [NOT_ITS_MASTER, 'ESRCH', 'EBADF', 'EIO'];

/**
 * Finds the terminal's master among the descriptors of `holders`. The writer copies it anew for each burst: while a
 * copy is open, closing the window would not hang the terminal up.
 */
export async function masterWriter(host: Host, terminal: Terminal, holders: () => Promise<number[]>): Promise<Writer> {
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
  for (const held of candidates) {
    const { errno } = await withCopy(host, terminal, held, () => Promise.resolve({ value: 0 }));
    if (errno === undefined) proven.push(held);
    else if (!GONE.includes(errno)) reason = `the kernel gives no copy of it from process ${held.pid} (${errno})`;
  }
  if (proven.length === 0) throw unavailable(reason);

  return async (bytes) => {
    for (let held = proven[0]; held; proven.shift(), held = proven[0]) {
      const { value: typed = 0, errno } = await withCopy(host, terminal, held, (fd) => host.writeNow(fd, bytes));
      if (errno === undefined || errno === 'EAGAIN' || errno === 'EINTR') return { typed };
      if (!GONE.includes(errno))
        return {
          typed,
          error: new OnptsError('SYSTEM_ERROR', `Cannot write to the master of ${terminal.name} (${errno}).`),
        };
    }
    return { typed: 0, error: hangupError(terminal.name) };
  };
}

async function withCopy(
  host: Host,
  terminal: Terminal,
  { pid, path }: Descriptor,
  use: (fd: number) => Promise<Outcome<number>>,
): Promise<Outcome<number>> {
  const copy = await copyDescriptor(host, pid, Number(baseName(path)));
  if (copy.errno !== undefined) return copy;
  try {
    return (await isMasterOf(host, copy.value, terminal)) ? await use(copy.value) : { errno: NOT_ITS_MASTER };
  } finally {
    // Not awaited, so that a host that is lost now does not put the count in doubt.
    host.close(copy.value).catch(() => undefined);
  }
}

/** A master's number repeats in every devpts mount, so it has to show its own slave. O_PATH names that without opening it. */
async function isMasterOf(host: Host, fd: number, terminal: Terminal): Promise<boolean> {
  const [file] = descriptorsAmong(await openTerminals(host, [`/proc/self/fd/${fd}`]));
  if (file?.device !== DEV_PTMX) return false;
  const peer = (await host.ioctl(fd, abiOf(host.facts.machine).TIOCGPTPEER, O_PATH | O_CLOEXEC)).value?.returned;
  if (peer === undefined) return false;
  const [{ value: slave }] = await Promise.all([host.fstat(peer), host.close(peer)]);
  return slave?.filesystem === terminal.filesystem && slave.device === terminal.device;
}
