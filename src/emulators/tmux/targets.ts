import type { ProcessEntry, Terminal } from '../../core/backend.ts';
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
  const own = await ownServers(access, terminals, waitOptions);
  const variable = backend.host.name === null ? process.env.TMUX : undefined;
  // It is "SOCKET,PID,SESSION". tmux goes by the socket alone, but the pid spares asking the other servers.
  const [, socket = variable, pid] = /^(.*),(\d+),-?\d+$/s.exec(variable ?? '') ?? [];
  const named = own.find((entry) => String(entry.pid) === pid);

  // A server that cannot be asked fails the search, as the pane meant may be there.
  const answers = await Promise.all(
    (named ? [named] : own).map((entry) =>
      answerOf(`tmux (process ${entry.pid})`, waitOptions, async (signal) =>
        search(await connect(backend, entry, { signal }), name, signal),
      ),
    ),
  );
  const servers = answers.filter((answer) => named !== undefined || !socket || answer.socket === socket);
  if (servers.length === 0) {
    const why = variable
      ? '$TMUX names no running tmux server of yours.\nTo look in all of your servers: unset TMUX'
      : 'you have no tmux server running.';
    throw new OnptsError('NO_MATCH', `There is no pane ${printable(name)}: ${why}`);
  }

  const [found, ...others] = servers
    .map(({ paths }) => terminals.filter(({ path }) => paths.includes(path)))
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

async function ownServers(access: Access, terminals: Terminal[], waitOptions: WaitOptions): Promise<ProcessEntry[]> {
  const tree = new ProcessTree((await access.backend.processes.scan({ terminals })).entries);
  const suspects = terminals.flatMap((terminal) => emulatorOf(terminal, tree) ?? []);
  const running = [...new Set(suspects.filter(({ kind }) => kind.name === 'tmux').map(({ entry }) => entry))];
  const panes = new Panes(access, waitOptions);
  const isOwn = await Promise.all(running.map((entry) => panes.runsAsCaller(entry)));
  return running.filter((_, index) => isOwn[index]);
}

/** The server's socket, and the paths of its terminals that have this name. */
async function search(
  server: TmuxServer,
  name: string,
  signal: AbortSignal,
): Promise<{ socket?: string; paths: string[] }> {
  // Without -u, tmux may print "_" for what is not ASCII.
  const commands = ['-u', 'display-message', '-p', '#{socket_path}', ';', 'list-panes', '-a', '-F', FORMAT];
  const { status, stdout, stderr } = await server.run(commands, { signal });
  if (status !== 0)
    throw new OnptsError('EMULATOR_FAILED', `tmux (process ${server.pid}) failed: ${lastLine(stderr)}.`);
  const [socket, ...lines] = stdout.toString().split('\n');
  const paths = lines.flatMap((line) => {
    const [path = '', id, windowIndex, paneIndex, session, ...windowName] = line.split(':');
    const windows = [`${session}:${windowIndex}`, `${session}:${windowName.join(':')}`];
    const names = [id, session, ...windows, ...windows.map((window) => `${window}.${paneIndex}`)];
    // A pane that has ended still names its terminal, which may be another's by now.
    return names.includes(name) && server.panes.get(path)?.id === id ? [path] : [];
  });
  return { socket, paths };
}
