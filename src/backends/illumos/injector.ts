import type { Injector, Limits, Terminal } from '../../core/backend.ts';
import { once } from '../../core/batch.ts';
import { OnptsError } from '../../core/errors.ts';
import type { SlaveDialect } from '../shared/slave.ts';
import { Streams } from '../shared/streams.ts';
import { systemVInjector, type Groundwork } from '../shared/system-v.ts';
import * as abi from './abi.ts';
import { lackOfPrivileges } from './privileges.ts';

const TCIFLUSH = 0;

export function illumosInjector(groundwork: Groundwork): Injector {
  const { host } = groundwork;
  const streams = new Streams(host, abi.STREAMS);
  const obstacle = once(() => lackOfPrivileges(host));
  const slave: SlaveDialect = {
    openFlags: abi.SLAVE_FLAGS,
    requests: { getModes: abi.TCGETS, countUnread: abi.FIONREAD, getForegroundGroup: abi.TIOCGPGRP },
    termios: abi.TERMIOS,
    limits,
    hasInput: (fd) => streams.hasMessages(fd),
    explain,
  };

  return {
    obstacle,
    ...systemVInjector(groundwork, {
      createFlags: abi.O_RDWR | abi.O_CREAT | abi.O_NOFOLLOW,
      slave: () => slave,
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
