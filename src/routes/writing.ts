// What the routes that write to a master share. TIOCSTI puts a byte straight into the input queue. A byte for the master
// passes the emulator's buffer and then the kernel's, and stays in them for as long as the queue is full.
import type { OpenTerminal, QueueState, Terminal } from '../core/backend.ts';
import { DirectSender } from '../core/delivery/direct-sender.ts';
import type { Device, Sender, WaitOptions } from '../core/delivery/sender.ts';
import { Wait } from '../core/delivery/wait.ts';
import { unlessHungUp } from '../core/errors.ts';
import { sleep } from '../core/time.ts';
import type { PaneWriter } from '../emulators/emulator.ts';
import type { RouteContext } from './route.ts';

/** By then the kernel has moved what was written to a master into the input queue, if there is room. */
const SETTLED_MS = 50;
/** How long a write under way may take to report once the send is interrupted, so that the count stays exact. */
const LAST_WORD_MS = 2000;

/** A sender that watches and locks the slave as every route does, and brings the bytes by way of the master. */
export function writingSender(
  context: RouteContext,
  terminal: Terminal,
  openWriter: (waitOptions: WaitOptions) => Promise<PaneWriter>,
): Sender {
  const { injector } = context.access.backend;
  return new DirectSender(context.gate, [terminal], async (_, takeTurn, options) => {
    const giveUp = new AbortController();
    const onAbort = (): void => void setTimeout(() => giveUp.abort(options.signal?.reason), LAST_WORD_MS).unref();
    // A writer holds nothing before its first use, so it needs no closing if the terminal cannot be opened.
    const writer = await openWriter({ ...options, signal: giveUp.signal });
    const watched = await injector.open(terminal, takeTurn, 'watch');
    options.signal?.addEventListener('abort', onAbort);
    return {
      ...withWriter(terminal, watched, writer, options),
      async close() {
        options.signal?.removeEventListener('abort', onAbort);
        await Promise.all([writer.close?.(), watched.close()]);
      },
    };
  });
}

/** Types with `writer`, and reports bytes as typed only once they have arrived. */
export function withWriter(
  { name }: Terminal,
  watched: OpenTerminal,
  writer: PaneWriter,
  waitOptions: WaitOptions,
): Device {
  let lastLook: QueueState | undefined;
  /** An emulator that fails has often just closed the terminal, which is the better thing to report. */
  const explain = async (error: unknown): Promise<never> => {
    await watched.look();
    throw error;
  };

  async function awaitArrival(bytes: Uint8Array, before: QueueState): Promise<void> {
    const settling = new Wait(name, {});
    const held = new Wait(`the program on ${name} to read its input`, waitOptions);
    const expected = before.unread + countable(bytes, before);
    for (let hasMoved = false; ;) {
      const isSettled = settling.elapsedMs >= SETTLED_MS;
      const { unread, empty, modes, limits } = await watched.look();
      hasMoved ||= unread !== before.unread;
      // In line mode a full queue need not look full, since its unfinished line is not counted.
      const isHeld = modes.lineMode ? unread < expected && !hasMoved : unread >= limits.capacity && unread > expected;
      // Before Linux says that nothing can be read, it brings in all that is on the way.
      if (empty || (!isHeld && (isSettled || unread >= expected))) return;
      await (isSettled ? held : settling).pause();
    }
  }

  return {
    look: async () => (lastLook = await watched.look()),
    makeRoomForSignal: () => watched.makeRoomForSignal(),
    overflowsFromMaster: watched.overflowsFromMaster,
    close: () => watched.close(),
    ready: async () => (await writer.ready?.().catch(explain)) ?? null,
    async type(bytes) {
      const before = lastLook ?? (await watched.look());
      const outcome = await writer.write(bytes).catch(explain);
      if (outcome.typed === 0) return outcome;
      // Nothing is held back there. But a count that lags would cost bytes, so the next look has to be a true one.
      if (watched.overflowsFromMaster) await sleep(SETTLED_MS);
      // A signal character never enters the queue, and has its own check. Any text may end the program and its terminal.
      else if (!before.modes.signals.includes(bytes[0] ?? -1) || outcome.typed > 1)
        await awaitArrival(bytes.subarray(0, outcome.typed), before).catch(unlessHungUp);
      return outcome;
    },
  };
}

/** By how much these bytes raise the count of unread ones. */
function countable(bytes: Uint8Array, { modes }: QueueState): number {
  if (!modes.lineMode) return bytes.length;
  return bytes.findLastIndex((byte) => modes.lineEnds.includes(byte) && byte !== modes.endOfFile) + 1;
}
