import type { Terminal } from '../core/backend.ts';
import { unsupportedError } from '../core/errors.ts';
import type { PaneWriter } from '../emulators/emulator.ts';
import type { Route, RouteContext } from './route.ts';
import { writingSender } from './writing.ts';

/** Writes to a copy of the emulator's own descriptor, as the keyboard does. */
export function masterRoute(context: RouteContext): Route {
  return {
    async reach(terminal) {
      const writer = await findMaster(context, terminal);
      return writingSender(context, terminal, () => Promise.resolve(writer));
    },
  };
}

export async function findMaster(context: RouteContext, terminal: Terminal): Promise<PaneWriter> {
  const { backend } = context.access;
  if (!backend.masterWriter) throw unsupportedError('The route master needs Linux.');
  const holders = async (): Promise<number[]> =>
    (await context.processes()).emulatorsOf(terminal.name).map(({ pid }) => pid);
  const write = await backend.masterWriter(terminal, holders);
  return { write, ready: async () => (await write.prepare?.(), null) };
}
