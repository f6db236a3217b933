// A signal character such as Ctrl-C wipes the input queue, but a full queue drops it or holds it back like any byte.
import type { QueueState } from '../backend.ts';
import { OnptsError } from '../errors.ts';
import { countOf } from '../text.ts';
import { now, sleep } from '../time.ts';
import type { InputQueue } from './input-queue.ts';
import { Wait } from './wait.ts';

/** How long a program may pause in reading what the signal would wipe. */
const GRACE_MS = 2000;
/** An emulator that holds more input has written some of it by then. */
const QUIET_MS = 100;

/** Returns 1, or 0 for "try again". A program that is reading first gets to finish the `earlier` bytes of this send. */
export async function typeSignal(
  queue: InputQueue,
  character: Uint8Array,
  state: QueueState,
  earlier: number,
): Promise<number> {
  const { terminal, device, gate, options } = queue;
  const graceMs = Math.min(GRACE_MS, options.timeoutMs ?? Infinity);
  for (let lastRead = now(); earlier > 0 && !state.empty && now() - lastRead < graceMs;) {
    await sleep(5, options.signal);
    const unreadBefore = state.unread;
    state = await queue.look();
    if (state.unread < unreadBefore) lastRead = now();
  }

  await gate.renew(terminal);
  await device.makeRoomForSignal();
  // Where a full queue drops what comes, nothing waits behind it.
  const mayHaveBacklog = !state.empty && !device.overflowsFromMaster;
  const hadBacklog = mayHaveBacklog && (await discardBacklog(queue));
  // After a wait, what the emulator said before it no longer counts.
  if ((mayHaveBacklog || earlier > 0) && (await device.ready?.())) return 0;
  if ((await queue.type(character, state)) === 0) return 0;

  const wiped = Math.min(state.unread, earlier);
  const discarded = hadBacklog ? 'the input that waited' : `${countOf(wiped, 'byte')} typed`;
  if (hadBacklog || wiped > 0)
    options.onNotice?.(`${terminal.name} was not reading, so the signal character discarded ${discarded} before it.`);
  if (!mayHaveBacklog || (await queue.lookAfterTyping())?.empty !== false) return 1;
  await discardBacklog(queue);
  throw new OnptsError('SYSTEM_ERROR', `More input came for ${terminal.name}, and may have kept the signal out.`);
}

/**
 * The rest of a long paste may wait in the emulator, and fill the queue as soon as there is room. This empties the queue
 * until it stays empty, and says whether there was such a backlog.
 */
async function discardBacklog(queue: InputQueue): Promise<boolean> {
  const { terminal, device, gate, options } = queue;
  const wait = new Wait(`the input of ${terminal.name} to stop coming`, options);
  let hadBacklog = false;
  for (let quietAt = now() + QUIET_MS; ; await sleep(1, options.signal)) {
    const isLate = now() >= quietAt;
    if (!(await queue.look()).empty) {
      await Promise.all([wait.keepTime(), gate.renew(terminal)]);
      await device.makeRoomForSignal();
      [hadBacklog, quietAt] = [true, now() + QUIET_MS];
    } else if (isLate) return hadBacklog;
  }
}
