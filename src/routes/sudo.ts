import { backendFor } from '../backends/platforms.ts';
import { once } from '../core/batch.ts';
import { DirectSender } from '../core/delivery/direct-sender.ts';
import { Gate } from '../core/delivery/gate.ts';
import { OnptsError, unsupportedError } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { sudoHost } from '../hosts/ssh.ts';
import type { Route, RouteContext } from './route.ts';

/** TIOCSTI, by the agent under passwordless sudo on another host. The login's own policy applies. */
export function sudoRoute({ access, terminals, waitOptions }: RouteContext): Route {
  const { host } = access.backend;
  let root: Host | null = null;
  return {
    reach: once(async () => {
      if (host.name === null || host.facts.uid === 0)
        throw unsupportedError('The route sudo is for a login over ssh that is not root.');
      root = await sudoHost(host, waitOptions);
      if (!root) throw new OnptsError('NOT_SET_UP', 'This login has no passwordless sudo.');
      return new DirectSender(new Gate({ ...access, backend: await backendFor(root) }), terminals);
    }),
    close: async () => root?.disconnect(),
  };
}
