import type { OpenTerminal, Terminal, Writer } from '../core/backend.ts';
import { DirectSender } from '../core/delivery/direct-sender.ts';
import type { DeliveryOptions, Sender } from '../core/delivery/sender.ts';
import { unsupportedError } from '../core/errors.ts';
import { now, sleep } from '../core/time.ts';
import type { Route, RouteContext } from './route.ts';

/** By then the kernel's worker has moved what was written to a master into the slave's queue. */
const SETTLED_MS = 50;

/** Writes to a copy of the emulator's own descriptor, as the keyboard does. */
export function masterRoute(context: RouteContext): Route {
  return {
    async reach(terminal) {
      const writer = await findMaster(context, terminal);
      return writingSender(context, terminal, () => writer);
    },
  };
}

export async function findMaster(context: RouteContext, terminal: Terminal): Promise<Writer> {
  const { backend } = context.access;
  if (!backend.masterWriter) throw unsupportedError('The route master needs Linux.');
  const holders = async (): Promise<number[]> =>
    (await context.processes()).emulatorsOf(terminal.name).map(({ pid }) => pid);
  return backend.masterWriter(terminal, holders);
}

/** A sender that watches and locks the slave as every route does, and brings the bytes by way of the master. */
export function writingSender(
  context: RouteContext,
  terminal: Terminal,
  writerFor: (options: DeliveryOptions) => Writer,
): Sender {
  const { injector } = context.access.backend;
  return new DirectSender(context.gate, [terminal], async (_, takeTurn, options) =>
    withWriter(await injector.open(terminal, takeTurn, 'watch'), writerFor(options)),
  );
}

/** What is written to a master reaches the slave's count a moment later. Until then it is counted here. */
export function withWriter(watched: OpenTerminal, write: Writer): OpenTerminal {
  let [mostUnread, writtenAt] = [0, -Infinity];
  return {
    ...watched,
    async look() {
      const state = await watched.look();
      if (state.empty || now() - writtenAt > SETTLED_MS) mostUnread = state.unread;
      return { ...state, unread: Math.max(state.unread, Math.min(mostUnread, state.limits.capacity - 1)) };
    },
    async type(bytes) {
      const outcome = await write(bytes);
      // There a count that lags would cost bytes, so the next look has to be a true one.
      if (watched.overflowsFromMaster) await sleep(SETTLED_MS);
      else [mostUnread, writtenAt] = [mostUnread + outcome.typed, now()];
      return outcome;
    },
  };
}
