import type { Lock, Terminal, TypingBackend } from '../backend.ts';
import { findOrigin, lookUpProcess } from '../origin.ts';
import { printable } from '../text.ts';
import { now } from '../time.ts';
import type { DeliveryOptions } from './sender.ts';
import { Wait } from './wait.ts';

/** How long each kind of overtaking waits. A short send is over by then, and a long one that moves starts the count anew. */
const OVERTAKE_AFTER_MS = { soon: 300, 'if-stuck': 2000 };

/** Returns when this sender has the terminal's lock, or may go ahead without it. */
export async function takeTurn(
  backend: TypingBackend,
  terminal: Terminal,
  lock: Lock,
  options: DeliveryOptions,
): Promise<void> {
  const { dryRun, overtake, timeoutMs = Infinity } = options;
  if (dryRun || (await lock.tryLock())) return;

  const holder = (): Promise<string> => describeHolder(backend, terminal, lock);
  const wait = new Wait(async () => `${await holder()} to finish with ${terminal.name}`, options);
  for (let movedAt = now(), unread: number | undefined; !(await lock.tryLock()); await wait.pause()) {
    if (!overtake) continue;
    const before = unread;
    if (overtake === 'if-stuck') unread = (await backend.injector.peek(terminal))?.unread;
    if (unread !== before) movedAt = now();
    if (now() - movedAt >= Math.min(OVERTAKE_AFTER_MS[overtake], timeoutMs / 2))
      return options.onNotice?.(`Going ahead of ${await holder()}, which has the turn on ${terminal.name}.`);
  }
}

async function describeHolder({ processes }: TypingBackend, { ownerUid }: Terminal, lock: Lock): Promise<string> {
  const pid = await lock.holder();
  if (pid === null) return 'another sender';
  try {
    // Behind a helper stands the onpts that its user can resume or end.
    const { run, caller } = await findOrigin(processes, [], pid, ownerUid);
    const entry = (run.size > 2 && caller?.entry) || (await lookUpProcess(processes, pid));
    if (entry)
      return `process ${entry.pid} (${printable(entry.command)}${entry.state === 'stopped' ? ', stopped' : ''})`;
  } catch {
    // The name is only for a notice.
  }
  return `process ${pid}`;
}
