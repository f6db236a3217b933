import type { Host, Outcome } from '../../core/host.ts';
import { packUint32 } from '../shared/integers.ts';
import { OwnPty, succeed } from '../shared/own-pty.ts';
import type { PtyKind } from '../shared/probes.ts';
import { Streams } from '../shared/streams.ts';
import * as abi from './abi.ts';

const TTY_GROUP = 7;

/** What grantpt, unlockpt and ptsname do in the C library, which Perl cannot call. */
export function openOwnPty(host: Host): ReturnType<PtyKind['open']> {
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
    // The modules stay only as long as the slave is open. In XPG4v2 mode the kernel has pushed them already.
    const slave = await pty.open(path, abi.SLAVE_FLAGS);
    for (const module of await new Streams(host, abi.STREAMS).missingModules(slave, path))
      succeed(`pushing ${module}`, await host.ioctl(slave, abi.I_PUSH_NOCTTY, Buffer.from(`${module}\0`)));
    return { path };
  });
}
