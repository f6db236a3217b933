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
import { lookUpAccount } from '../core/accounts.ts';
import type { TypingBackend } from '../core/backend.ts';
import { once } from '../core/batch.ts';
import { DirectSender } from '../core/delivery/direct-sender.ts';
import { Gate } from '../core/delivery/gate.ts';
import { toReport } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { findOrigin } from '../core/origin.ts';
import { VERSION } from '../core/version.ts';
import { AuditLog, type Syslog } from './audit-log.ts';
import { badRequest, PROTOCOL_VERSION } from './protocol.ts';
import { serve, type OpeningSender } from './server.ts';
import { repliesWritten, reply, standardInput } from './streams.ts';

interface SudoCaller {
  name: string;
  uid: number;
}

/** Each file of entries/ gives the parts of one platform, so that its bundle holds no other's. */
export function runHelper(
  openHost: () => Host | Promise<Host>,
  createBackend: (host: Host) => TypingBackend,
  createSyslog: (host: Host) => Syslog,
): void {
  async function main(): Promise<void> {
    const caller = sudoCaller();
    const host = await openHost();
    const log = new AuditLog(createSyslog(host), caller.name, caller.uid);
    reply({ kind: 'hello', protocol: PROTOCOL_VERSION, release: VERSION });
    // The caller tells a helper that broke from one that sudo never ran by this line.
    await repliesWritten();
    const openSender = (): Promise<OpeningSender> => senderFor(createBackend(host), caller);
    await serve(standardInput(), { reply, log, openSender }).finally(() => host.disconnect());
  }
  main().catch((error: unknown) => {
    reply({ kind: 'refused', error: toReport(error) });
    process.exitCode = 1;
  });
}

function sudoCaller(): SudoCaller {
  const { SUDO_USER: name, SUDO_UID: uid = '' } = process.env;
  if (process.argv.length > 2) throw badRequest('it takes no arguments');
  if (process.geteuid?.() !== 0 || !name || !/^\d+$/.test(uid)) throw badRequest('it was not started by sudo');
  return { name, uid: Number(uid) };
}

async function senderFor(backend: TypingBackend, { name, uid }: SudoCaller): Promise<OpeningSender> {
  const { host, naming, processes } = backend;
  const terminals = await naming.list();
  const origin = await findOrigin(processes, terminals, process.pid, uid);
  // Only the real gid: the effective one of a setgid program is not its user's to hand on.
  const { gids, groups = [] } = origin.caller?.credentials ?? {};
  const caller = { uid, groups: [...(gids ? [gids.real] : []), ...groups] };
  // SUDO_GID will not do for the account's group: the two sudos mean different things by it.
  const wholeCaller = once(async () => {
    const account = await lookUpAccount(host, name).catch(() => undefined);
    return { uid, groups: [...caller.groups, ...(account?.uid === uid ? account.groups : [])] };
  });
  const gate = new Gate({ backend, caller, origin, wholeCaller });

  return {
    async type(opening, script, options) {
      const listed = terminals.find((terminal) => terminal.name === opening.name);
      // Pinned before it is judged, so that the verdict cannot pass to the next terminal of that number.
      const pin = listed && naming.pin?.(listed);
      try {
        const current = pin ? await pin.look() : listed;
        const sender = new DirectSender(gate, current ? [{ ...current, pin }] : []);
        return await sender.type(current && pin && opening.isPinned ? current : opening, script, options);
      } finally {
        await pin?.release();
      }
    },
  };
}
