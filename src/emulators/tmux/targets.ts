import type { Terminal } from '../../core/backend.ts';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { OnptsError } from '../../core/errors.ts';
import type { Access } from '../../core/inspection.ts';
import { ProcessTree } from '../../core/occupants.ts';
import { lastLine, printable } from '../../core/text.ts';
import { answerOf } from '../emulator.ts';
import { emulatorOf, Panes } from '../panes.ts';
import { connect, type TmuxServer } from './server.ts';

/** Only a window's name can hold a colon. */
const FORMAT = '#{pane_tty}:#{pane_id}:#{window_index}:#{pane_index}:#{session_name}:#{window_name}';

/**
 * The terminals of the panes that a name such as `%3` or `work:1.0` means, in one server of the caller's. The name is
 * compared here, since tmux would take a prefix or a pattern, and fill in whatever pane is active.
 */
export async function findPanes(
  access: Access,
  name: string,
  terminals: Terminal[],
  waitOptions: WaitOptions,
): Promise<Terminal[]> {
  const { backend } = access;
  const tree = new ProcessTree((await backend.processes.scan({ terminals })).entries);
  const running = terminals.flatMap((terminal) => {
    const suspect = emulatorOf(terminal, tree);
    return suspect?.kind.name === 'tmux' ? [suspect.entry] : [];
  });
  // It is "SOCKET,PID,SESSION".
  const variable = backend.host.name === null ? process.env.TMUX : undefined;
  const named = [...new Set(running)].filter(({ pid }) => !variable || variable.split(',').at(-2) === String(pid));
  const panes = new Panes(access, waitOptions);
  const isOwn = await Promise.all(named.map((entry) => panes.runsAsCaller(entry)));
  const own = named.filter((_, index) => isOwn[index]);
  if (own.length === 0) {
    const why = variable
      ? '$TMUX names no running tmux server of yours.\nTo look in all of your servers: unset TMUX'
      : 'you have no tmux server running.';
    throw new OnptsError('NO_MATCH', `There is no pane ${printable(name)}: ${why}`);
  }

  // A server that cannot be asked fails the search, as the pane meant may be there.
  const paths = await Promise.all(
    own.map((entry) =>
      answerOf(`tmux (process ${entry.pid})`, waitOptions, async (signal) =>
        pathsOf(await connect(backend, entry, { signal }), name, signal),
      ),
    ),
  );
  const [found, ...others] = paths
    .map((inServer) => terminals.filter(({ path }) => inServer.includes(path)))
    .filter((inServer) => inServer.length > 0);
  if (!found)
    throw new OnptsError(
      'NO_MATCH',
      `There is no pane ${printable(name)}. "tmux list-panes -a" shows those that exist.`,
    );
  if (others.length === 0) return found;
  const names = [found, ...others].flat().map((terminal) => terminal.name);
  throw new OnptsError(
    'AMBIGUOUS_TARGET',
    `${others.length + 1} tmux servers of yours have a pane ${printable(name)}: ${names.join(', ')}.\nName one of these terminals.`,
  );
}

async function pathsOf(server: TmuxServer, name: string, signal: AbortSignal): Promise<string[]> {
  // Without -u, tmux may print "_" for what is not ASCII.
  const { status, stdout, stderr } = await server.run(['-u', 'list-panes', '-a', '-F', FORMAT], { signal });
  if (status !== 0)
    throw new OnptsError('EMULATOR_FAILED', `tmux (process ${server.pid}) failed: ${lastLine(stderr)}.`);
  return stdout
    .toString()
    .split('\n')
    .flatMap((line) => {
      const [path = '', id, windowIndex, paneIndex, session, ...windowName] = line.split(':');
      const windows = [`${session}:${windowIndex}`, `${session}:${windowName.join(':')}`];
      const names = [id, session, ...windows, ...windows.map((window) => `${window}.${paneIndex}`)];
      // A pane that has ended still names its terminal, which may be another's by now.
      return names.includes(name) && server.panes.get(path)?.id === id ? [path] : [];
    });
}
