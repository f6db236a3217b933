import type { OpenTerminal, Terminal } from '../core/backend.ts';
import { once } from '../core/batch.ts';
import { DirectTypist, type Opener } from '../core/delivery/direct-typist.ts';
import type { Typist } from '../core/delivery/typist.ts';
import { obstacle, type Route, type Site } from './route.ts';

/** By then TIOCSTI has taken about as long as the search for the master will. */
const LONG_SEND_BYTES = 16 * 1024;

/** TIOCSTI, by a caller who is root. A send that turns out long moves on to the master, where that can be had. */
export function rootRoute(site: Site): Route {
  const { backend } = site.standpoint;
  const moved = new Set<string>();

  async function throughMaster(terminal: Terminal, device: OpenTerminal): Promise<OpenTerminal> {
    const { findMaster, withWriter } = await import('./master.ts');
    const writer = await findMaster(site, terminal).catch(() => undefined);
    if (writer) moved.add(terminal.name);
    return writer ? withWriter(device, writer) : device;
  }

  const open: Opener = async (terminal, takeTurn) => {
    const injected = await backend.injector.open(terminal, takeTurn, 'type');
    if (!site.mayChange || !backend.masterWriter) return injected;
    const move = once(() => throughMaster(terminal, injected));
    let [device, bytesTyped] = [injected, 0];
    return {
      ...injected,
      // Bytes from TIOCSTI are in the queue at once, so none that follows through the master can pass them.
      look: async () => (bytesTyped >= LONG_SEND_BYTES ? (device = await move()) : device).look(),
      async type(bytes) {
        const outcome = await device.type(bytes);
        bytesTyped += outcome.typed;
        return outcome;
      },
    };
  };

  const direct = new DirectTypist(site.gate, site.terminals, open);
  const typist: Typist = {
    async type(terminal, ...send) {
      return { ...(await direct.type(terminal, ...send)), route: moved.delete(terminal.name) ? 'master' : 'root' };
    },
    close: () => direct.close(),
  };
  return {
    reach: () =>
      backend.host.facts.uid === 0 ? Promise.resolve(typist) : Promise.reject(obstacle('The route root is for root.')),
  };
}
