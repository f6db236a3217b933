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
import { lookUpAccount } from '../core/accounts.ts';
import { DirectTypist } from '../core/delivery/direct-typist.ts';
import type { Typist } from '../core/delivery/typist.ts';
import { toReport } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { findOrigin } from '../core/origin.ts';
import type { Caller } from '../core/policy.ts';
import { VERSION } from '../core/version.ts';
import { localHost } from '../hosts/local.ts';
import { AuditLog } from './audit-log.ts';
import { badRequest, PROTOCOL_VERSION, type Reply } from './protocol.ts';
import { serve } from './server.ts';

interface SudoCaller {
  name: string;
  uid: number;
  gid: number;
}

function reply(message: Reply): void {
  process.stdout.write(`${JSON.stringify(message)}\n`);
}

function sudoCaller(): SudoCaller {
  const { SUDO_USER: name, SUDO_UID: uid = '', SUDO_GID: gid = '' } = process.env;
  if (process.argv.length > 2) throw badRequest('it takes no arguments');
  if (process.geteuid?.() !== 0 || !name || !/^\d+$/.test(uid) || !/^\d+$/.test(gid)) {
    throw badRequest('it was not started by sudo');
  }
  return { name, uid: Number(uid), gid: Number(gid) };
}

async function accountOf(host: Host, { name, uid, gid }: SudoCaller): Promise<Caller> {
  const account = await lookUpAccount(host, name);
  if (account.uid !== uid) throw badRequest("the caller's name and uid disagree");
  return { uid, gid, groups: account.groups };
}

async function typistFor(host: Host, sudo: SudoCaller): Promise<Typist> {
  const backend = await backendFor(host);
  const [caller, terminals] = await Promise.all([accountOf(host, sudo), backend.naming.list()]);
  const origin = await findOrigin(backend.processes, terminals, process.pid, sudo.uid);
  return new DirectTypist({ backend, caller, origin }, terminals);
}

async function main(): Promise<void> {
  // A caller that has gone away must not keep the log from being written.
  process.stdout.on('error', () => undefined);
  const sudo = sudoCaller();
  const host = await localHost(localPlatform().native);
  const log = new AuditLog(host, sudo.name, sudo.uid);
  try {
    reply({ kind: 'hello', protocol: PROTOCOL_VERSION, release: VERSION });
    await serve(process.stdin, { reply, log, openTypist: () => typistFor(host, sudo) });
  } finally {
    await log.flush();
    await host.disconnect();
  }
}

main().catch((error: unknown) => {
  reply({ kind: 'refused', error: toReport(error) });
  process.exitCode = 1;
});
