import type { OpenTerminal, Terminal } from '../core/backend.ts';
import { once } from '../core/batch.ts';
import { DirectSender, type Opener } from '../core/delivery/direct-sender.ts';
import type { Sender } from '../core/delivery/sender.ts';
import { unsupportedError } from '../core/errors.ts';
import type { Route, RouteContext } from './route.ts';

/** By then TIOCSTI has taken about as long as the search for the master will. */
const LONG_SEND_BYTES = 16 * 1024;

/** TIOCSTI, by a caller who is root. A send that turns out long moves on to the master, where that can be had. */
export function rootRoute(context: RouteContext): Route {
  const { backend } = context.access;
  const moved = new Set<string>();

  async function throughMaster(terminal: Terminal, device: OpenTerminal): Promise<OpenTerminal> {
    const { findMaster, withWriter } = await import('./master.ts');
    const writer = await findMaster(context, terminal).catch(() => undefined);
    if (writer) moved.add(terminal.name);
    return writer ? withWriter(device, writer) : device;
  }

  const open: Opener = async (terminal, takeTurn) => {
    const injected = await backend.injector.open(terminal, takeTurn, 'type');
    if (!context.mayChange || !backend.masterWriter) return injected;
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

  const direct = new DirectSender(context.gate, context.terminals, open);
  const sender: Sender = {
    async type(terminal, ...send) {
      return { ...(await direct.type(terminal, ...send)), route: moved.delete(terminal.name) ? 'master' : 'root' };
    },
    close: () => direct.close(),
  };
  return {
    reach: () =>
      backend.host.facts.uid === 0
        ? Promise.resolve(sender)
        : Promise.reject(unsupportedError('The route root is for root.')),
  };
}
