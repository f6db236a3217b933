import type { PtyKind } from '../../backends/shared/probes.ts';
import { unsupportedError } from '../../core/errors.ts';
import type { Channel, Host } from '../../core/host.ts';

/**
 * A program on a new terminal. It prints its pid and perhaps its terminal's path, and starts to copy what is typed only
 * at a word from us, so that the queue fills first. It copies with dd, since some cats splice and never hand on a part.
 */
export interface EchoProcess {
  channel: Channel;
  path?: string;
  close(): Promise<void>;
}

const COPY = 'dd bs=4096 2>/dev/null';

/** As the leader of a new session, the shell acquires the terminal by opening it. */
const ON_PTY = `exec 3<&0 <"$1" && stty raw -echo && echo $$ && read go <&3 && exec ${COPY}`;

/** In a directory that has the FIFOs `go` and `out`. */
const IN_PANE = `exec >out; stty raw -echo; echo $$ \`tty\`; read go <go; exec ${COPY}`;

/** Shell commands that start an emulator of its own with `$READER` in a pane, and that end it. */
const EMULATORS = {
  tmux: {
    version: ['tmux', '-V'],
    start: 'SHELL=/bin/sh tmux -S $here/socket -f /dev/null new-session -d "$READER" >/dev/null || exit',
    stop: 'tmux -S $here/socket kill-server',
  },
  neovim: {
    version: ['nvim', '--version'],
    start: `XDG_CACHE_HOME=$here XDG_STATE_HOME=$here XDG_DATA_HOME=$here NVIM_LOG_FILE=/dev/null \\
  nvim --clean -n --headless --listen $here/socket -c 'call termopen(["/bin/sh", "-c", $READER])' </dev/null >/dev/null &
emulator=$!`,
    stop: 'kill $emulator; wait $emulator',
  },
};

export async function readerOnPty(host: Host, kind: PtyKind): Promise<EchoProcess> {
  const pty = await kind.open();
  return { ...pty, channel: host.start(['/bin/sh', '-c', ON_PTY, 'sh', pty.path]) };
}

export async function isInstalled(host: Host, name: keyof typeof EMULATORS): Promise<boolean> {
  return (await host.run(EMULATORS[name].version)).status === 0;
}

/** In an emulator of its own, which ends with it. */
export async function readerInEmulator(host: Host, name: keyof typeof EMULATORS): Promise<EchoProcess> {
  if (!(await isInstalled(host, name))) throw unsupportedError(`${name} is not installed.`);
  const { start, stop } = EMULATORS[name];
  const script = `here=/tmp/onpts-doctor.$$
mkdir -m 700 $here && cd $here && mkfifo go out || exit
trap '${stop}; cd /; rm -r $here' 0
trap exit 1 2 13 15
export READER='${IN_PANE}'
${start}
${COPY} <out &
read go && echo >go && read end`;
  return { channel: host.start(['/bin/sh', '-c', script]), close: () => Promise.resolve() };
}
