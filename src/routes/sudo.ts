import { backendFor } from '../backends/platforms.ts';
import { once } from '../core/batch.ts';
import { DirectTypist } from '../core/delivery/direct-typist.ts';
import { Gate } from '../core/delivery/gate.ts';
import { OnptsError } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { sudoHost } from '../hosts/ssh.ts';
import { obstacle, type Route, type Site } from './route.ts';

/** TIOCSTI, by the agent under passwordless sudo on another host. The login's own policy applies. */
export function sudoRoute({ standpoint, terminals, patience }: Site): Route {
  const { host } = standpoint.backend;
  let root: Host | null = null;
  return {
    reach: once(async () => {
      if (host.name === null || host.facts.uid === 0)
        throw obstacle('The route sudo is for a login over ssh that is not root.');
      root = await sudoHost(host, patience);
      if (!root) throw new OnptsError('NOT_SET_UP', 'This login has no passwordless sudo.');
      return new DirectTypist(new Gate({ ...standpoint, backend: await backendFor(root) }), terminals);
    }),
    close: async () => root?.disconnect(),
  };
}
