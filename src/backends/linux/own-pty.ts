import type { Host } from '../../core/host.ts';
import { readUint32 } from '../shared/integers.ts';
import { OwnPty, succeed } from '../shared/own-pty.ts';
import type { PtyKind } from '../shared/probes.ts';
import { O_NOCTTY, O_RDWR, type Abi } from './abi.ts';

export function openOwnPty(host: Host, abi: Abi): ReturnType<PtyKind['open']> {
  return OwnPty.build(host, async (pty) => {
    // What the C library does. devpts makes the opener the owner, so grantpt has nothing to do.
    const master = await pty.open('/dev/ptmx', O_RDWR | O_NOCTTY);
    succeed('unlockpt', await host.ioctl(master, abi.TIOCSPTLCK, Buffer.alloc(4)));
    const { data } = succeed('ptsname', await host.ioctl(master, abi.TIOCGPTN, Buffer.alloc(4)));
    return { path: `/dev/pts/${readUint32(host, data)}` };
  });
}
