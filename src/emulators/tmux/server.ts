import type { Backend, ProcessEntry } from '../../core/backend.ts';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { unsupportedError } from '../../core/errors.ts';
import { isDirectory, type Host, type ProgramResult } from '../../core/host.ts';
import { lastLine, printable } from '../../core/text.ts';

export interface TmuxServer {
  pid: number;
  /** The live panes, by their terminals' paths. */
  panes: Map<string, { id: string; isInputOff: boolean }>;
  /** It shows control characters in a paste as text, unless it is told not to. */
  sanitizesPastes: boolean;
  run(commands: string[], waitOptions: WaitOptions, input?: Uint8Array): Promise<ProgramResult>;
}

/** 0 for a pane that takes input, 1 if its input is switched off, 2 if it has ended. */
export const PANE_STATE = '#{?pane_dead,2,#{pane_input_off}}';
const INVENTORY = ['list-panes', '-a', '-F', `pane #{pid} #{pane_id} #{pane_tty} ${PANE_STATE}`, ';', 'list-commands'];

/** Connects to a server that runs as this host's own user. */
export async function connect(backend: Backend, { pid }: ProcessEntry, waitOptions: WaitOptions): Promise<TmuxServer> {
  const { host } = backend;
  const { program = 'tmux', sockets = await usualSockets(backend, pid) } = (await backend.describeServer?.(pid)) ?? {};
  let problem = `its socket is gone.\nThis makes a new one: kill -USR1 ${pid}`;
  for (const candidate of sockets) {
    const { value: socket } = await host.realPath(candidate);
    if (socket === undefined) continue;
    if (!(await isOwnSocket(host, socket))) {
      problem = `another user could have put the socket at ${printable(socket)}.`;
      continue;
    }
    const run: TmuxServer['run'] = async (commands, { timeoutMs, signal, onNotice }, input) => {
      const over = new AbortController();
      const running = host.run([program, '-S', socket, ...commands], { input, signal: over.signal });
      return new Wait(`tmux (process ${pid})`, { timeoutMs, signal, onNotice })
        .for(running)
        .finally(() => over.abort());
    };
    const { status, stdout, stderr } = await run(INVENTORY, waitOptions);
    const rows = [...stdout.toString().matchAll(new RegExp(`^pane ${pid} (%\\d+) (\\S+) ([01])$`, 'gm'))];
    if (status !== 0) problem = `${lastLine(stderr)}.\nIf its socket is stale, this makes a new one: kill -USR1 ${pid}`;
    if (rows.length === 0) continue;
    const panes = new Map(rows.map(([, id = '', path = '', state]) => [path, { id, isInputOff: state === '1' }]));
    return { pid, panes, sanitizesPastes: /^paste-buffer [^[]*\[-\w*S/m.test(stdout.toString()), run };
  }
  throw unsupportedError(`Cannot reach the tmux server, process ${pid}: ${problem}`);
}

/** Where the system does not say at which path a process listens. Each server then says who it is. */
async function usualSockets({ host, processes }: Backend, pid: number): Promise<string[]> {
  const own = host.name === null ? process.env : {};
  const directories = [own.TMUX_TMPDIR, '/tmp', '/var/run/tmux'].flatMap((base) =>
    base ? [`${base}/tmux-${host.facts.uid}`] : [],
  );
  const [details, ...listings] = await Promise.all([
    processes.details([pid]),
    ...directories.map((directory) => host.listDirectory(directory)),
  ]);
  const args = details.get(pid)?.args ?? [];
  return [
    ...args.filter((_, index) => args[index - 1] === '-S'),
    ...(own.TMUX?.split(',', 1) ?? []),
    ...directories.flatMap((directory, index) => listings[index]?.value?.map((name) => `${directory}/${name}`) ?? []),
  ];
}

/** A client does what its server tells it, so nobody else may be able to put a socket at this path. */
async function isOwnSocket(host: Host, path: string): Promise<boolean> {
  const steps = path.split('/').map((_, index, parts) => parts.slice(0, index + 1).join('/') || '/');
  const statuses = await host.stat(steps, { noFollow: true });
  const { uid } = host.facts;
  return statuses.every(({ value }, index) => {
    if (index === steps.length - 1) return value?.uid === uid && (value.mode & 0o170000) === 0o140000;
    // Where an ordinary user keeps their own socket is their affair: their tmux goes there too.
    if (uid !== 0) return true;
    return value?.uid === 0 && isDirectory(value) && ((value.mode & 0o022) === 0 || (value.mode & 0o1000) !== 0);
  });
}
