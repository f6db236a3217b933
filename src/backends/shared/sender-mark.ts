import { once } from '../../core/batch.ts';
import type { Host } from '../../core/host.ts';

/**
 * illumos and HP-UX do not show how a descriptor was opened. So before a root agent opens a user's terminal, it opens
 * this empty file, which only root can, and keeps it open to its end. Whoever has it open is onpts, and reads no terminal.
 */
export const SENDER_MARK = '/var/run/onpts.senders';

/** Gives the step to take before opening a terminal with that owner. */
export function senderMarker(host: Host, createFlags: number): (ownerUid: number) => Promise<void> {
  const mark = once(() => host.open(SENDER_MARK, createFlags));
  return async (ownerUid) => {
    if (host.facts.uid === 0 && ownerUid !== 0) await mark();
  };
}
