import type { Backend } from '../../core/backend.ts';
import type { Host, Outcome } from '../../core/host.ts';
import { printable } from '../../core/text.ts';
import { packUint32 } from '../shared/integers.ts';
import { OwnPty, succeed } from '../shared/own-pty.ts';
import { inventory, query, type Probes, type PtyKind, type Requests } from '../shared/probes.ts';
import { Streams } from '../shared/streams.ts';
import * as abi from './abi.ts';
import { PS } from './processes.ts';

const TTY_GROUP = 7;
/** `uname -v` of Solaris 10 and 11. That of illumos starts with its own name or a distribution's. */
const SOLARIS_VERSION = /^(Generic|\d+\.\d)/;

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
    doubt: () => doubtAboutSystem(host),
  };
}

/** Oracle Solaris calls itself SunOS 5.11 too, but the two have been developed apart since 2010. */
async function doubtAboutSystem(host: Host): Promise<string | undefined> {
  const version = printable((await host.run(['uname', '-v'])).stdout.toString().trim());
  if (version === '') return 'uname -v says nothing, so this may be Oracle Solaris, on which onpts is unverified.';
  if (!SOLARIS_VERSION.test(version)) return undefined;
  return `This is Oracle Solaris (${version}), on which onpts is unverified. It is treated as illumos.`;
}

/** What grantpt, unlockpt and ptsname do in the C library, which Perl cannot call. */
function openOwnPty(host: Host): ReturnType<PtyKind['open']> {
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
