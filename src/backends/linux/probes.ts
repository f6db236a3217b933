import type { Backend } from '../../core/backend.ts';
import { query, type Probes, type Requests } from '../shared/probes.ts';
import { abiOf, O_NOCTTY, O_NONBLOCK, O_RDWR } from './abi.ts';
import { openOwnPty } from './own-pty.ts';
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
