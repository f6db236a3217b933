import type { OpenTerminal, Terminal, Writer } from '../core/backend.ts';
import { DirectTypist } from '../core/delivery/direct-typist.ts';
import type { DeliveryOptions, Typist } from '../core/delivery/typist.ts';
import { now, sleep } from '../core/time.ts';
import { obstacle, type Route, type Site } from './route.ts';

/** By then the kernel's worker has moved what was written to a master into the slave's queue. */
const SETTLED_MS = 50;

/** Writes to a copy of the emulator's own descriptor, as the keyboard does. */
export function masterRoute(site: Site): Route {
  return {
    async reach(terminal) {
      const writer = await findMaster(site, terminal);
      return writingTypist(site, terminal, () => writer);
    },
  };
}

export async function findMaster(site: Site, terminal: Terminal): Promise<Writer> {
  const { backend } = site.standpoint;
  if (!backend.masterWriter) throw obstacle('The route master needs Linux.');
  const holders = async (): Promise<number[]> =>
    (await site.processes()).emulatorsOf(terminal.name).map(({ pid }) => pid);
  return backend.masterWriter(terminal, holders);
}

/** A typist that watches and locks the slave as every route does, and brings the bytes by way of the master. */
export function writingTypist(site: Site, terminal: Terminal, writerFor: (options: DeliveryOptions) => Writer): Typist {
  const { injector } = site.standpoint.backend;
  return new DirectTypist(site.gate, [terminal], async (_, takeTurn, options) =>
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
