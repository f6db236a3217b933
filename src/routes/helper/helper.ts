import { once } from '../../core/batch.ts';
import { unsupportedError } from '../../core/errors.ts';
import type { Route, RouteContext } from '../route.ts';
import type { HelperSender } from './helper-sender.ts';
import { attemptHelper } from './start-helper.ts';

/** TIOCSTI, by the helper under sudo. One helper serves all terminals of a run. */
export function helperRoute({ access, waitOptions }: RouteContext): Route {
  const { host } = access.backend;
  let started: HelperSender | undefined;
  return {
    reach: once(async () => {
      if (host.facts.uid === 0) throw unsupportedError('The route helper is for ordinary users.');
      return (started = await attemptHelper(host, waitOptions));
    }),
    close: async () => started?.close(),
  };
}
