import type { ProcessEntry, Terminal, Writer } from '../core/backend.ts';
import type { WaitOptions } from '../core/delivery/sender.ts';
import { hangupError, OnptsError, toOnptsError, unsupportedError } from '../core/errors.ts';
import { countOf, lastLine } from '../core/text.ts';
import { watch } from '../core/time.ts';
import { connect, PANE_STATE, type TmuxServer } from '../emulators/tmux/server.ts';
import { writingSender } from './master.ts';
import type { Route, RouteContext } from './route.ts';

/** How long a paste under way may take to report, once the send is interrupted. */
const LAST_WORD_MS = 2000;
let pastes = 0;

/** Has the caller's own tmux server write to a pane. Unlike send-keys, a paste passes copy mode and goes to one pane alone. */
export function tmuxRoute(context: RouteContext): Route {
  const servers = new Map<number, Promise<TmuxServer>>();
  return {
    async reach(terminal) {
      const entry = await serverOf(context, terminal);
      if (!entry) throw new NoPane('UNSUPPORTED', `${terminal.name} is no pane of a tmux server of yours.`);
      const connecting = servers.get(entry.pid) ?? connect(context.access.backend, entry, context.waitOptions);
      servers.set(entry.pid, connecting);
      const server = await connecting;
      const pane = server.panes.get(terminal.path);
      if (!pane) throw hangupError(terminal.name);
      if (pane.isInputOff) throw inputOffError(terminal, pane.id);
      return writingSender(context, terminal, (waitOptions) => paster(server, pane.id, terminal, waitOptions));
    },
  };
}

/** The one obstacle that says nothing about how to mend this route. */
export class NoPane extends OnptsError {}

/** The server holds the pane's master. Where that cannot be seen, it is known as the parent of the pane's first process. */
async function serverOf(context: RouteContext, { name }: Terminal): Promise<ProcessEntry | undefined> {
  const { host, processes } = context.access.backend;
  const tree = await context.processes();
  const leader = tree.leaderOf(name);
  const server = [...tree.emulatorsOf(name), leader && tree.parentOf(leader)].find((entry) =>
    entry?.command.startsWith('tmux'),
  );
  const threads = server && (await processes.credentials([server.pid], host.facts.uid)).get(server.pid);
  const isOurs = Array.isArray(threads) && threads.every(({ uids }) => uids.effective === host.facts.uid);
  return isOurs ? server : undefined;
}

/** One client for each burst. The server tests the pane and pastes in one go, and the buffer is deleted either way. */
function paster(server: TmuxServer, pane: string, terminal: Terminal, waitOptions: WaitOptions): Writer {
  const isReady = `#{&&:#{==:#{pid} #{pane_id} #{pane_tty},${server.pid} ${pane} ${terminal.path}},#{==:${PANE_STATE},0}}`;
  return async (bytes) => {
    const buffer = `onpts-${process.pid}-${Date.now()}-${pastes++}`;
    const paste = `paste-buffer -dr${server.sanitizesPastes ? 'S' : ''} -b ${buffer} -t ${pane}`;
    const commands = [
      ...['load-buffer', '-b', buffer, '-', ';', 'if-shell', '-F', '-t', pane, isReady],
      `${paste} ; display-message -p onpts-pasted`,
      `delete-buffer -b ${buffer} ; display-message -p onpts-declined ; display-message -p -t ${pane} '#{pane_id}:${PANE_STATE}'`,
    ];

    // A paste is not interrupted at once, so that its count stays exact.
    const giveUp = new AbortController();
    const running = server.run(commands, { ...waitOptions, signal: giveUp.signal }, bytes);
    const settlesWithin = watch(running);
    if (!(await settlesWithin(Infinity, waitOptions.signal).catch(() => settlesWithin(LAST_WORD_MS)))) giveUp.abort();
    const uncertain = (cause: string): OnptsError =>
      new OnptsError('CONNECTION_LOST', `${cause} Up to ${countOf(bytes.length, 'more byte')} may have been typed.`);
    try {
      const { stdout, stderr } = await running;
      if (stdout.includes('onpts-pasted')) return { typed: bytes.length };
      if (stdout.includes(`${pane}:1`)) return { typed: 0, error: inputOffError(terminal, pane) };
      if (stdout.includes('onpts-declined') || /^(no server running|error connecting)/.test(stderr))
        return { typed: 0, error: hangupError(terminal.name) };
      return { typed: 0, error: uncertain(`tmux failed (${lastLine(stderr) || 'it says nothing'}).`) };
    } catch (error) {
      return { typed: 0, error: uncertain(toOnptsError(error).message) };
    }
  };
}

function inputOffError({ name }: Terminal, pane: string): OnptsError {
  return unsupportedError(
    `The pane of ${name} has its input switched off.\nTo switch it on, run in that tmux: tmux select-pane -e -t ${pane}`,
  );
}
