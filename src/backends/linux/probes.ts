import type { Backend } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { readUint32 } from '../shared/integers.ts';
import { OwnPty, succeed } from '../shared/own-pty.ts';
import { query, type Probes, type PtyKind, type Requests } from '../shared/probes.ts';
import { abiOf, O_NOCTTY, O_NONBLOCK, O_RDWR, type Abi } from './abi.ts';
import { PS } from './ps.ts';

export function createProbes({ host }: Backend): Probes {
  const abi = abiOf(host.facts.machine);
  const queries = { TCGETS: query(abi.TCGETS, abi.termios.size), FIONREAD: query(abi.FIONREAD, 4) };
  const requests = (): Promise<Requests> => Promise.resolve({ TIOCSTI: abi.TIOCSTI, TCFLSH: abi.TCFLSH, queries });
  const slaveFlags = O_RDWR | O_NOCTTY | O_NONBLOCK;
  return {
    ptyKinds: [{ name: 'pty', required: true, open: () => openOwnPty(host, abi), slaveFlags, requests }],
    ps: PS,
    otherColumns: [],
  };
}

function openOwnPty(host: Host, abi: Abi): ReturnType<PtyKind['open']> {
  return OwnPty.build(host, async (pty) => {
    // What the C library does. devpts makes the opener the owner, so grantpt has nothing to do.
    const master = await pty.open('/dev/ptmx', O_RDWR | O_NOCTTY);
    succeed('unlockpt', await host.ioctl(master, abi.TIOCSPTLCK, Buffer.alloc(4)));
    const { data } = succeed('ptsname', await host.ioctl(master, abi.TIOCGPTN, Buffer.alloc(4)));
    return { path: `/dev/pts/${readUint32(host, data)}` };
  });
}
