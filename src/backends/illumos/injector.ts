import type { Injector, Limits, Naming, PtyKind, Terminal } from '../../core/backend.ts';
import { OnptsError } from '../../core/errors.ts';
import type { Host, Outcome } from '../../core/host.ts';
import { packUint32 } from '../shared/integers.ts';
import { OwnPty, succeed } from '../shared/own-pty.ts';
import type { SlaveDialect } from '../shared/slave.ts';
import { Streams } from '../shared/streams.ts';
import { systemVInjector } from '../shared/system-v.ts';
import * as abi from './abi.ts';

/**
 * A full stream head makes ldterm drop the byte or flush all input, and TIOCSTI still returns 0. The head fills at
 * 2,048 bytes (512 with an old pts driver) and then stays full down to 200, so only less than that is always safe.
 * A line waits in ldterm, which holds 2,048 bytes, or a few fewer with a multibyte codeset.
 */
const LIMITS: Limits = { capacity: 199, burst: 199, longestLine: 2040 };
const TCIFLUSH = 0;
const TTY_GROUP = 7;

export function illumosInjector(host: Host, naming: Naming): Injector {
  const streams = new Streams(host, abi.STREAMS);
  const slave: SlaveDialect = {
    openFlags: abi.O_RDWR | abi.O_NOCTTY | abi.O_NONBLOCK | abi.O_NOFOLLOW,
    requests: { getModes: abi.TCGETS, countUnread: abi.FIONREAD, getForegroundGroup: abi.TIOCGPGRP },
    termios: abi.TERMIOS,
    limits: () => LIMITS,
    hasInput: (fd) => streams.hasMessages(fd),
    explain,
  };

  return {
    ptyKinds: [{ name: 'STREAMS pty', required: true, open: () => openOwnPty(host, streams) }],
    ...systemVInjector(host, naming, {
      createFlags: abi.O_RDWR | abi.O_CREAT | abi.O_NOFOLLOW,
      slave: () => slave,
      typeRequest: () => Promise.resolve(abi.TIOCSTI),
      assertTypable: (fd, { name }) => streams.assertTerminalModules(fd, name),
      // While the queue above it is full, ptem answers EAGAIN to Ctrl-C too.
      makeRoomForSignal: (fd) => host.ioctl(fd, abi.TCFLSH, TCIFLUSH),
    }),
  };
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
      `The kernel refuses TIOCSTI on ${name} (${errno}): it takes every privilege, and root in a non-global zone lacks some.\nonpts works only in the global zone, on that zone's terminals.`,
    );
  }
  return undefined;
}

/** What grantpt, unlockpt and ptsname do in the C library, which Perl cannot call. */
function openOwnPty(host: Host, streams: Streams): ReturnType<PtyKind['open']> {
  const command = (master: number, request: number, data: Buffer): Promise<Outcome<unknown>> => {
    // struct strioctl: the request, a timeout, the data's length and, after padding, its address.
    const head = packUint32(host, request, 0, data.length, 0).subarray(0, host.facts.pointerBytes === 8 ? 16 : 12);
    return host.ioctl(master, abi.I_STR, head, data);
  };

  return OwnPty.build(host, async (pty) => {
    const master = await pty.open('/dev/ptmx', abi.O_RDWR | abi.O_NOCTTY);
    succeed('grantpt', await command(master, abi.OWNERPT, packUint32(host, host.facts.uid, TTY_GROUP)));
    succeed('unlockpt', await command(master, abi.UNLKPT, Buffer.alloc(0)));
    const path = `/dev/pts/${abi.minorOf(succeed('ptsname', await host.fstat(master)).device)}`;
    // The modules stay only as long as the slave is open.
    await streams.pushTerminalModules(await pty.open(path, abi.O_RDWR | abi.O_NOCTTY), path);
    return { path };
  });
}
