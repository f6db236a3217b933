import { once } from '../../core/batch.ts';
import { obstacle, type Route, type Site } from '../route.ts';
import type { HelperTypist } from './helper-typist.ts';
import { attemptHelper } from './start-helper.ts';

/** TIOCSTI, by the helper under sudo. One helper serves all terminals of a run. */
export function helperRoute({ standpoint, patience }: Site): Route {
  const { host } = standpoint.backend;
  let started: HelperTypist | undefined;
  return {
    reach: once(async () => {
      if (host.facts.uid === 0) throw obstacle('The route helper is for ordinary users.');
      return (started = await attemptHelper(host, patience));
    }),
    close: async () => started?.close(),
  };
}
