import type { Backend } from '../../core/backend.ts';
import { inventory, query, type Probes, type Requests } from '../shared/probes.ts';
import * as abi from './abi.ts';
import { openOwnPty } from './own-pty.ts';
import { PS } from './ps.ts';

const REQUESTS: Requests = {
  TIOCSTI: abi.TIOCSTI,
  TCFLSH: abi.TCFLSH,
  queries: {
    TCGETS: query(abi.TCGETS, abi.TERMIOS.size),
    FIONREAD: query(abi.FIONREAD, 4),
    I_NREAD: query(abi.STREAMS.I_NREAD, 4),
    I_FIND: query(abi.STREAMS.I_FIND, 'ldterm'),
    // onpts does not push this one, so it shows whether Perl runs in XPG4v2 mode.
    'I_FIND ttcompat': query(abi.STREAMS.I_FIND, 'ttcompat', false),
    TIOCGPGRP: query(abi.TIOCGPGRP, 4, false),
  },
};

const FILES = [
  ...['/dev/ptmx', '/usr/bin/perl', '/usr/perl5/bin/perl', '/usr/bin/pfexec'],
  ...['/usr/bin/node', '/opt/ooce/bin/node', '/opt/local/bin/node', '/opt/tools/bin/node'],
  ...['/etc/sudoers.d', '/opt/local/etc/sudoers.d', '/opt/tools/etc/sudoers.d'],
];

export function createProbes({ host }: Backend): Probes {
  const requests = (): Promise<Requests> => Promise.resolve(REQUESTS);
  return {
    ptyKinds: [
      { name: 'STREAMS pty', required: true, open: () => openOwnPty(host), slaveFlags: abi.SLAVE_FLAGS, requests },
    ],
    ps: PS,
    otherColumns: ['zone'],
    evidence: () => inventory(host, FILES, []),
  };
}
