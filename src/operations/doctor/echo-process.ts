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

const IN_TMUX = `here=/tmp/onpts-doctor.$$
mkdir -m 700 $here && cd $here && mkfifo go out || exit
trap 'tmux -S $here/socket kill-server; cd /; rm -r $here' 0
trap exit 1 2 13 15
SHELL=/bin/sh tmux -S $here/socket -f /dev/null new-session -d \\
  'exec >out; stty raw -echo; echo $$ \`tty\`; read go <go; exec ${COPY}' >/dev/null || exit
${COPY} <out &
read go && echo >go && read end`;

export async function readerOnPty(host: Host, kind: PtyKind): Promise<EchoProcess> {
  const pty = await kind.open();
  return { ...pty, channel: host.start(['/bin/sh', '-c', ON_PTY, 'sh', pty.path]) };
}

/** In a server of its own, which ends with it. */
export async function readerInTmux(host: Host): Promise<EchoProcess> {
  if ((await host.run(['tmux', '-V'])).status !== 0) throw unsupportedError('tmux is not installed.');
  return { channel: host.start(['/bin/sh', '-c', IN_TMUX]), close: () => Promise.resolve() };
}
