// The helper: the only part of onpts that runs as root for an ordinary user. Its invariants:
//
// 1. The caller is whoever sudo says, with the groups that the system and the kernel say. Nothing in a request names a
//    user, a group, a path or a program.
// 2. It types only through the core's DirectSender, which applies the policy before it opens a terminal, and
//    again before any burst that comes 100 ms after the last check.
// 3. Standard input is hostile. Messages, sends and buffered text are bounded, and one malformed message ends all.
// 4. It stops when standard input ends, since no signal of its caller reaches it.
// 5. No byte is typed before its record is in the log. Every refusal is logged too, and the text never is.
// 6. It loads nothing but Node's own modules and the files beside it. The launcher (setup/launcher.ts) has reset the
//    environment and the limits, and put it in a session of its own, away from the SIGUSR1 that opens Node's debugger.
import { userInfo } from 'node:os';
import type { TypingBackend } from '../core/backend.ts';
import { DirectSender } from '../core/delivery/direct-sender.ts';
import { Gate } from '../core/delivery/gate.ts';
import type { Sender } from '../core/delivery/sender.ts';
import { toReport } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { findOrigin } from '../core/origin.ts';
import { VERSION } from '../core/version.ts';
import { AuditLog, type Syslog } from './audit-log.ts';
import { badRequest, PROTOCOL_VERSION } from './protocol.ts';
import { serve } from './server.ts';
import { reply, standardInput } from './streams.ts';

/** Each file of entries/ gives the parts of one platform, so that its bundle holds no other's. */
export function runHelper(
  openHost: () => Host | Promise<Host>,
  createBackend: (host: Host) => TypingBackend,
  createSyslog: (host: Host) => Syslog,
): void {
  async function main(): Promise<void> {
    const { name, uid } = sudoCaller();
    const host = await openHost();
    const log = new AuditLog(createSyslog(host), name, uid);
    reply({ kind: 'hello', protocol: PROTOCOL_VERSION, release: VERSION });
    const openSender = (): Promise<Sender> => senderFor(createBackend(host), uid);
    await serve(standardInput(), { reply, log, openSender }).finally(() => host.disconnect());
  }
  main().catch((error: unknown) => {
    reply({ kind: 'refused', error: toReport(error) });
    process.exitCode = 1;
  });
}

function sudoCaller(): { name: string; uid: number } {
  const { SUDO_USER: name, SUDO_UID: uid = '' } = process.env;
  if (process.argv.length > 2) throw badRequest('it takes no arguments');
  if (process.geteuid?.() !== 0 || !name || !/^\d+$/.test(uid)) throw badRequest('it was not started by sudo');
  return { name, uid: Number(uid) };
}

async function senderFor(backend: TypingBackend, uid: number): Promise<Sender> {
  const terminals = await backend.naming.list();
  const origin = await findOrigin(backend.processes, terminals, process.pid, uid);
  // Only the real gid: the effective one of a setgid program is not its user's to hand on.
  const { gids, groups = [] } = origin.caller?.credentials ?? {};
  const caller = { uid, groups: [...accountGroups(uid), ...(gids ? [gids.real] : []), ...groups] };
  return new DirectSender(new Gate({ backend, caller, origin }), terminals);
}

/** The groups that a login would get. Asking `id` would cost a tenth of a whole send. */
function accountGroups(uid: number): number[] {
  const ids = process as Required<NodeJS.Process> & { initgroups(user: string, group: number): void };
  // Node looks up only the effective user. SUDO_GID will not do: the two sudos mean different things by it.
  ids.seteuid(uid);
  let account;
  try {
    account = userInfo();
  } finally {
    ids.seteuid(0);
  }
  // getgroups adds the effective gid, which must not bring root's group in.
  ids.setegid(account.gid);
  ids.initgroups(account.username, account.gid);
  const groups = ids.getgroups();
  ids.setgroups([]);
  ids.setegid(0);
  return groups;
}
