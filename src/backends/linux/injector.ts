import type { Injector, Limits, Lock, Naming, Terminal } from '../../core/backend.ts';
import { OnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { assertNotHungUp } from '../../core/identity.ts';
import { readUint32 } from '../shared/integers.ts';
import { Slave, type SlaveDialect } from '../shared/slave.ts';
import { abiOf, deviceNumber, O_NOCTTY, O_WRONLY, SENDER_MARK } from './abi.ts';

/** n_tty keeps 4,095 bytes. Past that TIOCSTI drops the byte and still returns 0. */
const LIMITS: Limits = { capacity: 4095, burst: 4095, longestLine: 4095 };
/** With PARMRK the byte 0xff takes two places. */
const PARITY_MARK_LIMITS: Limits = { capacity: 2040, burst: 2040, longestLine: 2040 };
const CAP_SYS_ADMIN = 1 << 21;
const PARMRK = 0x8;

export function linuxInjector(host: Host, naming: Naming): Injector {
  const abi = abiOf(host.facts.machine);
  const dialect: SlaveDialect = {
    openFlags: O_WRONLY | O_NOCTTY | abi.O_NOFOLLOW | SENDER_MARK,
    requests: { getModes: abi.TCGETS, countUnread: abi.FIONREAD },
    termios: abi.termios,
    limits: (termios) => (readUint32(host, termios) & PARMRK ? PARITY_MARK_LIMITS : LIMITS),
    hasInput: async (fd) => (await host.isReady(fd, 'read')).value !== false,
    async isOutputStopped(fd) {
      const { value: isReady } = await host.isReady(fd, 'write');
      return isReady === undefined ? undefined : !isReady;
    },
    explain: () => undefined,
  };

  async function verify(slave: Slave, terminal: Terminal, willType: boolean): Promise<void> {
    const [probe] = await Promise.all([
      // The kernel checks permission before it fetches the byte, so a null pointer asks without typing.
      willType && host.ioctl(slave.fd, abi.TIOCSTI, 0),
      slave.verify(),
      assertNotHungUp(naming, terminal),
    ]);
    if (!probe || probe.errno === 'EFAULT') return;
    // A hang-up gives EIO too, but then so does a look.
    await slave.look();
    throw kernelRefusal(probe.errno, host.facts.release);
  }

  async function tryLock(slave: Slave, { name }: Terminal): Promise<boolean> {
    const locked = await host.tryLock(slave.fd);
    if (locked.errno !== undefined) throw new OnptsError('SYSTEM_ERROR', `Cannot lock ${name} (${locked.errno}).`);
    return locked.value;
  }

  return {
    obstacle: async () => ((await lacksCapability(host)) ? kernelRefusal('EPERM', host.facts.release) : null),
    peek: (terminal) => Slave.peek(host, terminal, dialect),

    async open(terminal, takeTurn, purpose) {
      // While the slave is open its number cannot be reused, so it is opened before the wait for the lock.
      const slave = await Slave.open(host, terminal, dialect);
      try {
        // The first try shares a round trip with the checks, and no wait begins before they have passed.
        const verified = verify(slave, terminal, purpose === 'type');
        const lock: Lock = {
          tryLock: async () => (await Promise.all([verified, tryLock(slave, terminal)]))[1],
          holder: () => lockHolder(host, slave),
        };
        await Promise.all([verified, takeTurn(lock)]);
      } catch (error) {
        await slave.close();
        throw error;
      }
      return {
        look: () => slave.look(),
        type: (bytes) => slave.type(abi.TIOCSTI, bytes),
        typeBursts: host.ioctlBursts && ((bursts) => slave.type(abi.TIOCSTI, bursts)),
        // A full queue drops Ctrl-C like any other byte.
        makeRoomForSignal: () => slave.discardInput(abi.TCFLSH),
        close: () => slave.close(),
      };
    },
  };
}

/** /proc/locks names who took each lock, and the file by its file system's numbers in hex and its inode. */
async function lockHolder(host: Host, slave: Slave): Promise<number | null> {
  const [{ filesystem, inode }, [locks]] = await Promise.all([slave.verify(), host.readFiles(['/proc/locks'])]);
  const rows = [...(locks?.value?.toString() ?? '').matchAll(/^\d+: FLOCK +\w+ +\w+ (\d+) (\w+):(\w+):(\d+) /gm)];
  const row = rows.find(
    ([, , major, minor, file]) =>
      deviceNumber(Number(`0x${major}`), Number(`0x${minor}`)) === filesystem && Number(file) === inode,
  );
  return Number(row?.[1]) || null;
}

/** Whether root here has no CAP_SYS_ADMIN, or has it only within a user namespace. */
async function lacksCapability(host: Host): Promise<boolean> {
  const [status, map] = await host.readFiles(['/proc/self/status', '/proc/self/uid_map']);
  const set = new RegExp(`^Cap${host.facts.uid === 0 ? 'Eff' : 'Bnd'}:\t\\w*(\\w{8})$`, 'm').exec(
    String(status?.value),
  )?.[1];
  const isNested = map?.value !== undefined && !map.value.includes('4294967295');
  return isNested || (set !== undefined && (parseInt(set, 16) & CAP_SYS_ADMIN) === 0);
}

function kernelRefusal(errno: string | undefined, release: string): OnptsError {
  const refuse = (message: string): OnptsError => new OnptsError('KERNEL_REFUSED', message);
  // Only these kernels apply the switch to root. Elsewhere it would open no other terminal.
  if (errno === 'EIO' && /^6\.[234]\./.test(release)) {
    return refuse(
      `Linux ${release} refuses TIOCSTI even to root. Upgrade the kernel, or set the sysctl dev.tty.legacy_tiocsti to 1.`,
    );
  }
  if (errno === 'EPERM' || errno === 'EIO') {
    return refuse(
      'The kernel refuses TIOCSTI: root lacks CAP_SYS_ADMIN here, as in a container.\nRun onpts on the host, or give the container that capability.',
    );
  }
  return refuse(
    `The kernel refuses TIOCSTI (${errno ?? 'it is ignored'}). A seccomp filter or a security module may forbid it.`,
  );
}
