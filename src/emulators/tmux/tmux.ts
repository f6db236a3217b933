import { answerOf, type Connect } from '../emulator.ts';
import { TmuxReader } from './reader.ts';
import { connect as connectToServer } from './server.ts';

export const connect: Connect = async (backend, entry, waitOptions) => {
  const server = await answerOf(`tmux (process ${entry.pid})`, waitOptions, (signal) =>
    connectToServer(backend, entry, { signal }),
  );
  return {
    paneOf(terminal) {
      const pane = server.panes.get(terminal.path);
      if (!pane) return undefined;
      const reader = new TmuxReader(server, pane.id, terminal);
      return {
        emulator: 'tmux',
        read: (request, options) => reader.read(request, options),
        modes: (options) => reader.modes(options),
        openWriter: async (options) => (await import('./writer.ts')).openWriter(server, pane.id, terminal, options),
      };
    },
  };
};
