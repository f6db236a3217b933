import { emulatorOf, Panes } from '../emulators/panes.ts';
import { connect } from '../emulators/tmux/server.ts';
import { openWriter } from '../emulators/tmux/writer.ts';
import { NotShown, type Route, type RouteContext } from './route.ts';
import { writingSender } from './writing.ts';

/** Has the caller's own tmux server write to a pane. */
export function tmuxRoute(context: RouteContext): Route {
  const { backend } = context.access;
  const panes = new Panes({ backend }, context.waitOptions);
  return {
    async reach(terminal) {
      const suspect = emulatorOf(terminal, await context.processes());
      const isOurs = suspect?.kind.name === 'tmux' && (await panes.runsAsCaller(suspect.entry));
      const server = isOurs ? await connect(backend, suspect.entry, context.waitOptions) : undefined;
      const pane = server?.panes.get(terminal.path);
      if (!server || !pane) throw new NotShown('UNSUPPORTED', `${terminal.name} is no pane of a tmux server of yours.`);
      return writingSender(context, terminal, (options) =>
        Promise.resolve(openWriter(server, pane.id, terminal, options)),
      );
    },
  };
}
