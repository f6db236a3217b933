// The helper: the only part of onpts that runs as root for an ordinary user. Its invariants:
//
// 1. The caller is whoever sudo says. Nothing in a request names a user, a path or a program.
// 2. It types only through the core's DirectTypist, which applies the policy before it opens a terminal, and
//    again before any burst that comes 100 ms after the last check.
// 3. Standard input is hostile. Messages, sends and buffered text are bounded, and one malformed message ends all.
// 4. It stops when standard input ends, since no signal of its caller reaches it.
// 5. Every send and refusal is logged, and the text never is.
// 6. It loads nothing but Node's own modules and the files beside it. The launcher (setup/layout.ts) has emptied the
//    environment and put it in a session of its own, out of reach of the SIGUSR1 that opens Node's debugger.
import { backendFor, localPlatform } from '../backends/platforms.ts';
import { DirectTypist } from '../core/delivery/direct-typist.ts';
import type { Typist } from '../core/delivery/typist.ts';
import { toReport } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { findOrigin } from '../core/origin.ts';
import type { Caller } from '../core/policy.ts';
import { VERSION } from '../core/version.ts';
import { localHost } from '../hosts/local.ts';
import { AuditLog } from './audit-log.ts';
import { badRequest, PROTOCOL_VERSION } from './protocol.ts';
import { serve } from './server.ts';
import { reply, standardInput } from './streams.ts';

interface SudoCaller {
  name: string;
  uid: number;
  gid: number;
}

function sudoCaller(): SudoCaller {
  const { SUDO_USER: name, SUDO_UID: uid = '', SUDO_GID: gid = '' } = process.env;
  if (process.argv.length > 2) throw badRequest('it takes no arguments');
  if (process.geteuid?.() !== 0 || !name || !/^\d+$/.test(uid) || !/^\d+$/.test(gid)) {
    throw badRequest('it was not started by sudo');
  }
  return { name, uid: Number(uid), gid: Number(gid) };
}

/** The groups of the account, as a login would get them. Asking `id` would cost a tenth of a whole send. */
function accountOf({ name, uid, gid }: SudoCaller): Caller {
  const ids = process as Required<NodeJS.Process> & { initgroups(user: string, group: number): void };
  // getgroups adds the effective gid, which must not bring root's group in.
  ids.setegid(gid);
  ids.initgroups(name, gid);
  const groups = ids.getgroups();
  ids.setgroups([]);
  ids.setegid(0);
  return { uid, gid, groups };
}

async function typistFor(host: Host, caller: Caller): Promise<Typist> {
  const backend = await backendFor(host);
  const terminals = await backend.naming.list();
  const origin = await findOrigin(backend.processes, terminals, process.pid, caller.uid);
  return new DirectTypist({ backend, caller, origin }, terminals);
}

async function main(): Promise<void> {
  const sudo = sudoCaller();
  const caller = accountOf(sudo);
  const host = await localHost(localPlatform().native);
  const log = new AuditLog(host, sudo.name, sudo.uid);
  try {
    reply({ kind: 'hello', protocol: PROTOCOL_VERSION, release: VERSION });
    await serve(standardInput(), { reply, log, openTypist: () => typistFor(host, caller) });
  } finally {
    await log.flush();
    await host.disconnect();
  }
}

main().catch((error: unknown) => {
  reply({ kind: 'refused', error: toReport(error) });
  process.exitCode = 1;
});
