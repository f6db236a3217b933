import type { Backend, ProcessEntry } from '../../core/backend.ts';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { unsupportedError } from '../../core/errors.ts';
import type { Channel, Host, ProgramResult } from '../../core/host.ts';
import { lastLine, printable } from '../../core/text.ts';
import { NOT_STARTED } from '../../hosts/child.ts';
import { isOwnSocket } from '../sockets.ts';

export interface TmuxServer {
  pid: number;
  /** The live panes, by their terminals' paths. */
  panes: Map<string, { id: string; isInputOff: boolean }>;
  /** It shows control characters in a paste as text, unless it is told not to. */
  sanitizesPastes: boolean;
  /** Before 3.2, or of a version that is not known. It may hold a paste back while the pane is in copy mode. */
  isOld: boolean;
  /** Its client can be fed through a FIFO of this process's. */
  takesFifos: boolean;
  run(commands: string[], waitOptions: WaitOptions): Promise<ProgramResult>;
  /** `launcher` is a command line to run the client under. */
  start(commands: string[], launcher?: string[]): Channel;
}

const PANE = 'pane #{pid} #{pane_id} #{pane_tty} #{?pane_dead,dead,#{pane_input_off}} #{version}';
const INVENTORY = ['list-panes', '-a', '-F', PANE, ';', 'list-commands'];

/** Connects to a server that runs as this host's own user. */
export async function connect(backend: Backend, { pid }: ProcessEntry, waitOptions: WaitOptions): Promise<TmuxServer> {
  const { host } = backend;
  const described = await backend.describeServer?.(pid);
  const program = described?.program ?? 'tmux';
  const env = clientSettings(host, described?.environment ?? host.environment);
  const isOwn = (path: string): Promise<boolean> => isOwnSocket(host, path, backend.system.systemUids);
  let problem = `its socket is gone.\nThis makes a new one: kill -USR1 ${pid}`;

  for (const candidate of described?.sockets ?? (await usualSockets(backend, pid))) {
    const [{ value: socket }, isSafe] = await Promise.all([host.realPath(candidate), isOwn(candidate)]);
    if (socket === undefined) continue;
    // A client does what its server tells it.
    if (!(socket === candidate ? isSafe : await isOwn(socket))) {
      problem = `another user could have put the socket at ${printable(socket)}.`;
      continue;
    }
    const client = [program, '-S', socket];
    const run: TmuxServer['run'] = async (commands, { timeoutMs, signal, onNotice }) => {
      const over = new AbortController();
      const running = host.run([...client, ...commands], { env, signal: over.signal });
      return new Wait(`tmux (process ${pid})`, { timeoutMs, signal, onNotice })
        .for(running)
        .finally(() => over.abort());
    };

    const { status, stdout, stderr } = await run(INVENTORY, waitOptions);
    const remedy = status === NOT_STARTED ? '' : `\nIf its socket is stale, this makes a new one: kill -USR1 ${pid}`;
    if (status !== 0) problem = `${lastLine(stderr)}.${remedy}`;
    const rows = [...stdout.toString().matchAll(new RegExp(`^pane ${pid} (%\\d+) (\\S+) ([01]|dead) (.*)$`, 'gm'))];
    if (rows.length === 0) continue;
    const live = rows.filter(([, , , state]) => state !== 'dead');
    return {
      pid,
      panes: new Map(live.map(([, id = '', path = '', state]) => [path, { id, isInputOff: state === '1' }])),
      sanitizesPastes: /^paste-buffer [^[]*\[-\w*S/m.test(stdout.toString()),
      isOld: isOld(rows[0]?.[4] ?? ''),
      takesFifos: host.name === null && backend.system.fifoAwaitsWriter,
      run,
      start: (commands, launcher = []) => host.start([...launcher, ...client, ...commands], { env }),
    };
  }
  throw unsupportedError(`Cannot reach the tmux server, process ${pid}: ${problem}`);
}

/** A client needs its server's libraries, and refuses to start without a UTF-8 locale. Root's loads nothing by such a path. */
function clientSettings({ facts }: Host, theirs: Record<string, string> = {}): Record<string, string> {
  const names = [
    'LANG',
    'LC_CTYPE',
    'LC_ALL',
    ...(facts.uid === 0 ? [] : ['LOCPATH', 'LD_LIBRARY_PATH', 'SHLIB_PATH']),
  ];
  // Every program gets LC_ALL=C otherwise, which would override the rest.
  return { LC_ALL: '', ...Object.fromEntries(Object.entries(theirs).filter(([name]) => names.includes(name))) };
}

/** A release is such as "3.1c". A build from the way to 3.3 is "next-3.3". */
function isOld(version: string): boolean {
  const [, next, major = 0, minor = 0] = /^(next-)?(\d+)\.(\d+)/.exec(version) ?? [];
  return Number(major) * 100 + Number(minor) - (next ? 1 : 0) < 302;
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
