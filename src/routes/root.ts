import type { Terminal } from '../core/backend.ts';
import { DirectSender, type Opener } from '../core/delivery/direct-sender.ts';
import type { ChunkSource, Delivered, DeliveryOptions, Device, Sender } from '../core/delivery/sender.ts';
import { unsupportedError, type RouteName } from '../core/errors.ts';
import { judgeByOwner } from '../core/policy.ts';
import type { Route, RouteContext } from './route.ts';
import { typingAhead } from './typing-ahead.ts';

/** TIOCSTI takes about as long for this much as the search for the master does. */
const LONG_SEND_BYTES = 16 * 1024;

/** TIOCSTI, by a caller who is root. */
export function rootRoute(context: RouteContext): Route {
  const { host, masterWriter } = context.access.backend;
  const direct = new DirectSender(context.gate, context.terminals, opener(context));
  // Over ssh each burst by the master takes several round trips.
  const mayTakeMaster = !context.isRouteNamed && masterWriter !== undefined && host.name === null;
  return {
    reach(terminal) {
      if (host.facts.uid !== 0) return Promise.reject(unsupportedError('The route root is for root.'));
      const type: Sender['type'] = (_, script, options) => typeByFasterRoute(context, terminal, script, options);
      return Promise.resolve(mayTakeMaster ? { type, close: () => direct.close() } : direct);
    },
  };
}

function opener({ access }: RouteContext): Opener {
  return async (terminal, takeTurn) => {
    const device = await access.backend.injector.open(terminal, takeTurn, 'type');
    // Root's own verdict needs no scan. That of a user whom root acts as does, and ages.
    return judgeByOwner(access, terminal)?.allowed ? typingAhead(device) : device;
  };
}

/**
 * TIOCSTI takes a system call for each byte, and the master a scan of all processes. So the first chunk decides, before
 * any of it is typed: if it is long and the master can be had, the whole send goes that way.
 */
async function typeByFasterRoute(
  context: RouteContext,
  terminal: Terminal,
  script: ChunkSource,
  options: DeliveryOptions,
): Promise<Delivered> {
  let route: RouteName = 'root';
  let device: Device;
  const open: Opener = async (_, takeTurn) => {
    device = await context.access.backend.injector.open(terminal, takeTurn, 'type');
    return { ...device, look: () => device.look(), type: (bytes) => device.type(bytes) };
  };

  async function takeMaster(): Promise<void> {
    const [{ findMaster }, { withWriter }] = await Promise.all([import('./master.ts'), import('./writing.ts')]);
    const writer = await findMaster(context, terminal).catch(() => undefined);
    if (writer) [route, device] = ['master', withWriter(terminal, device, writer, options)];
  }

  const choosing: ChunkSource = async function* (state) {
    const chunks = script(state);
    let next = await chunks.next();
    if (next.value instanceof Uint8Array && next.value.length >= LONG_SEND_BYTES) await takeMaster();
    for (; !next.done; next = await chunks.next()) yield next.value;
  };
  const delivered = await new DirectSender(context.gate, [terminal], open).type(terminal, choosing, options);
  return { ...delivered, route };
}
