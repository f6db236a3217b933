import type { EmulatorName } from '../emulators/emulator.ts';
import { Panes } from '../emulators/panes.ts';
import { NotShown, type Route, type RouteContext } from './route.ts';
import { writingSender } from './writing.ts';

const PLACES: Record<EmulatorName, string> = {
  tmux: 'pane of a tmux server',
  kitty: 'window of a kitty',
  neovim: 'terminal buffer of a neovim',
};

/** Has the caller's own tmux, kitty or neovim write to the terminal's master. */
export function emulatorRoute(context: RouteContext, name: EmulatorName): Route {
  // Without the caller: root may type by its own emulator for a user that it acts as, under that user's policy.
  const panes = new Panes({ backend: context.access.backend }, context.waitOptions);
  return {
    async reach(terminal) {
      const pane = await panes.find(terminal, await context.processes(), name);
      if (!pane) throw new NotShown('UNSUPPORTED', `${terminal.name} is no ${PLACES[name]} of yours.`);
      return writingSender(context, terminal, (waitOptions) => pane.openWriter(waitOptions));
    },
  };
}
