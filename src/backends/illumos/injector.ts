import type { Injector, Limits, Terminal } from '../../core/backend.ts';
import { once } from '../../core/batch.ts';
import { OnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import type { SlaveDialect } from '../shared/slave.ts';
import { Streams } from '../shared/streams.ts';
import { systemVInjector, type BackendParts } from '../shared/system-v.ts';
import * as abi from './abi.ts';
import { parsePriv, parsePsinfo } from './records.ts';

const TCIFLUSH = 0;

export function illumosInjector(parts: BackendParts): Injector {
  const { host } = parts;
  const streams = new Streams(host, abi.STREAMS);
  const obstacle = once(() => lackOfPrivileges(host));
  const slave = ({ name }: Terminal): SlaveDialect => ({
    openFlags: abi.SLAVE_FLAGS,
    requests: { getModes: abi.TCGETS, countUnread: abi.FIONREAD, getForegroundGroup: abi.TIOCGPGRP },
    termios: abi.TERMIOS,
    limits,
    hasInput: (fd) => streams.hasMessages(fd, name),
    explain,
  });

  return {
    obstacle,
    ...systemVInjector(parts, {
      createFlags: abi.O_RDWR | abi.O_CREAT | abi.O_NOFOLLOW,
      slave,
      async typeRequest() {
        const error = await obstacle();
        if (error) throw error;
        return abi.TIOCSTI;
      },
      assertTypable: (fd, { name }) => streams.assertTerminalModules(fd, name),
      // While the queue above it is full, ptem answers EAGAIN to Ctrl-C too.
      makeRoomForSignal: (fd) => host.ioctl(fd, abi.TCFLSH, TCIFLUSH),
    }),
  };
}

/**
 * TIOCSTI takes every privilege. For an ordinary user the limit set counts, since the helper can get no more than that.
 * Where procfs does not say, the kernel's answer to the first byte will.
 */
async function lackOfPrivileges(host: Host): Promise<OnptsError | null> {
  const [priv, psinfo] = await host.readFiles(['/proc/self/priv', '/proc/self/psinfo']);
  const sets = priv?.value && parsePriv(priv.value);
  if (!sets || (host.facts.uid === 0 ? sets.effective : sets.limit).every((word) => word === 0xffffffff)) return null;
  const isInZone = psinfo?.value && parsePsinfo(psinfo.value)?.zone;
  const subject = isInZone ? 'root in a non-global zone' : "this login's limit set";
  return new OnptsError('KERNEL_REFUSED', `TIOCSTI takes every privilege, and ${subject} lacks some.`);
}

/**
 * With echo on, a byte that finds the stream head full is dropped, or flushes all input, and TIOCSTI still returns 0.
 * Outside line mode, fewer than VMIN bytes wait in ldterm uncounted. A line leaves room for a character of 4 bytes.
 */
function limits(termios: Buffer): Limits {
  const isLineMode = (termios.readUInt32LE(12) & abi.TERMIOS.local.ICANON) !== 0;
  const capacity = abi.TTY_BUFSIZ - Math.max(1, isLineMode ? 1 : termios.readUInt8(abi.TERMIOS.characters + abi.VMIN));
  return { capacity, burst: capacity, longestLine: abi.TTY_BUFSIZ - 3, hidesLine: true };
}

function explain(call: 'open' | 'type', errno: string, { name }: Terminal): OnptsError | undefined {
  if (call === 'open' && errno === 'EAGAIN') {
    return new OnptsError(
      'SYSTEM_ERROR',
      `${name} is locked: the program that opened its master has not unlocked it.`,
      { cause: errno },
    );
  }
  if (call === 'type' && (errno === 'EACCES' || errno === 'EPERM')) {
    return new OnptsError(
      'KERNEL_REFUSED',
      `The kernel refuses TIOCSTI on ${name} (${errno}): it takes every privilege, and root in a non-global zone lacks some.`,
    );
  }
  return undefined;
}
