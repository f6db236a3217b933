import type { Backend } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { lastLine, printable } from '../../core/text.ts';
import { hex, inventory, query, type Probes, type Requests } from '../shared/probes.ts';
import { runPs, type PsDialect } from '../shared/ps.ts';
import * as abi from './abi.ts';
import { requestFromHeaders } from './headers.ts';
import { openClassicPty, openStreamsPty } from './own-pty.ts';
import { hpuxPs } from './ps.ts';
import { likelyTiocsti } from './tiocsti.ts';

const ANY_PTY = {
  TCGETATTR: query(abi.TCGETATTR, abi.TERMIOS.size),
  FIONREAD: query(abi.FIONREAD, 4),
  TIOCGPGRP: query(abi.TIOCGPGRP, 4, false),
};
const STREAMS_ONLY = { I_NREAD: query(abi.STREAMS.I_NREAD, 4), I_FIND: query(abi.STREAMS.I_FIND, 'ldterm') };

const FILES = [
  ...['/dev/ptmx', '/dev/ptym/clone', '/dev/telnetm', '/dev/ttyp0', '/dev/ttyrf', '/dev/ttys0'],
  ...['/usr/include/sys/strtio.h', '/usr/bin/perl', '/opt/perl/bin/perl', '/usr/bin/sh', '/sbin/sh', '/usr/bin/bash'],
  ...['/opt/ssh', '/usr/bin/sudo', '/usr/local/bin/sudo', '/usr/bin/stat', '/usr/bin/readlink'],
];

export function createProbes(backend: Backend): Probes {
  const { host } = backend;
  const ps = hpuxPs(host);
  const requests = (queries: Requests['queries']) => async (): Promise<Requests> => ({
    TIOCSTI: await likelyTiocsti(host),
    TCFLSH: abi.TCFLSH,
    queries,
  });
  return {
    ptyKinds: [
      {
        name: 'STREAMS pty',
        required: true,
        open: () => openStreamsPty(backend),
        slaveFlags: abi.SLAVE_FLAGS.streams,
        requests: requests({ ...ANY_PTY, ...STREAMS_ONLY }),
      },
      {
        name: 'classic pty',
        required: false,
        open: () => openClassicPty(backend),
        slaveFlags: abi.SLAVE_FLAGS.classic,
        requests: requests(ANY_PTY),
      },
    ],
    ps,
    otherColumns: 'ruser group rgroup sgid addr cls cpu flags intpri nice pri prmid prmgrp pset wchan'.split(' '),
    evidence: async () => ({
      ...(await inventory(host, FILES, ['/dev/pts', '/dev/pty', '/dev/ptym'])),
      ps: await psSamples(host, ps),
      headers: await headerNumbers(host),
      fuser: await host.run(['fuser', '/dev/null']).then(({ status }) => `exits with status ${status}`),
    }),
  };
}

/** Leaves a zombie, prints its row, and exits. */
const ZOMBIE = '$p = fork or exit; sleep 1; system @ARGV, "-p", $p';

/** How ps prints a zombie, and the terminal of each login beside the name of its server, such as telnetd. */
async function psSamples(host: Host, ps: PsDialect): Promise<Record<string, unknown>> {
  const format = ['pid', 'state', 'tty', 'uid', 'comm'].flatMap((column) => ['-o', `${column}=`]);
  const [zombie, listed] = await Promise.all([
    host.run(['perl', '-e', ZOMBIE, 'ps', ...format], { env: ps.env }),
    runPs(host, ps, ['tty', 'comm']),
  ]);
  const rows = new Map((Array.isArray(listed) ? listed : []).map((row) => [row.pid, row]));
  const logins = [...rows.values()].flatMap(({ parent, columns: [tty = '?'] }) => {
    const [parentsTty, server] = rows.get(parent)?.columns ?? [];
    return tty !== '?' && parentsTty !== tty ? printable(`${tty} under ${server}`) : [];
  });
  return { zombie: lastLine(zombie.stdout.toString()), logins };
}

async function headerNumbers(host: Host): Promise<Record<string, string | null>> {
  const numbers: Record<string, string | null> = {};
  for (const name of [
    'TIOCSTI',
    'UNLKPT',
    'ISPTM',
    'TCFLSH',
    'I_PUSH',
    ...Object.keys({ ...ANY_PTY, ...STREAMS_ONLY }),
  ]) {
    const number = await requestFromHeaders(host, name);
    numbers[name] = number === undefined ? null : hex(number);
  }
  return numbers;
}
