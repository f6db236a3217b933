import { succeed } from '../../../backends/shared/own-pty.ts';
import type { PtyKind, Requests } from '../../../backends/shared/probes.ts';
import { toTerminal } from '../../../backends/shared/terminal.ts';
import type { Backend, QueueState, Terminal } from '../../../core/backend.ts';
import { once } from '../../../core/batch.ts';
import type { WaitOptions } from '../../../core/delivery/sender.ts';
import { Wait } from '../../../core/delivery/wait.ts';
import { OnptsError } from '../../../core/errors.ts';
import type { IoctlAnswer, Outcome } from '../../../core/host.ts';
import { lastLine } from '../../../core/text.ts';

/** As the leader of a new session, the shell acquires the terminal by opening it. It reads nothing there. */
const OCCUPANT = 'exec 3<&0 <"$1" && echo $$ && read end <&3';
/** stty was compiled with this system's own headers, so it shows whether the backend reads termios correctly. */
const STTY = 'exec <"$1"; shift; for setting do stty $setting || echo "$setting"; done';
const TCIOFLUSH = 2;

/** What one measurement showed. */
export interface Measurement {
  summary: string;
  /** Where the machine differs from what the backend assumes, so that a byte could be lost. */
  dangers?: string[];
  /** Where it differs without that risk. */
  differences?: string[];
  measured: Record<string, unknown>;
}

/** A pty of doctor's own, with a session on it, to be overfilled and reset at will. */
export interface TestPty {
  terminal: Terminal;
  /** The session leader. */
  pid: number;
  requests: Requests;
  ioctl(request: number, argument: Buffer): Promise<Outcome<IoctlAnswer>>;
  /** Applies settings such as `-echo` or `intr ^A`, and gives those that stty rejects. */
  stty(settings: string[]): Promise<string[]>;
  /** Types with no pacing, and gives the error that stopped it. */
  type(text: string): Promise<string | undefined>;
  flush(): Promise<Outcome<unknown>>;
  /** The queue and modes as a sender sees them. */
  look(): Promise<QueueState>;
  /** Closes the master, and gives the owner of the slave's node after that, if there still is one. */
  hangUp(): Promise<number | null>;
}

export async function withTestPty<T>(
  { host, injector }: Backend,
  kind: PtyKind,
  waitOptions: WaitOptions,
  work: (testPty: TestPty) => Promise<T>,
): Promise<T> {
  const requests = await kind.requests();
  const pty = await kind.open();
  const { path } = pty;
  const closeMaster = once(() => pty.close());
  const opened = await host.open(path, kind.slaveFlags);
  const occupant = host.start(['/bin/sh', '-c', OCCUPANT, 'sh', path]);
  try {
    const fd = succeed(`open ${path}`, opened);
    const status = succeed('fstat', await host.fstat(fd));
    const greeting = await new Wait(`a shell to start on ${path}`, waitOptions).for(
      occupant.output[Symbol.asyncIterator]().next(),
    );
    if (greeting.done) throw unmeasurable(`no shell starts on ${path} (${lastLine(occupant.diagnostics())})`);
    const pid = parseInt(greeting.value.toString(), 10);
    const terminal = { ...toTerminal(path.slice('/dev/'.length), path, status, null), session: pid };

    return await work({
      terminal,
      pid,
      requests,
      ioctl: (request, argument) => host.ioctl(fd, request, argument),
      async stty(settings) {
        const { status, stdout } = await host.run(['/bin/sh', '-c', STTY, 'sh', path, ...settings]);
        return status === 0 ? settings.filter((setting) => stdout.toString().split('\n').includes(setting)) : settings;
      },
      type: async (text) => (await host.ioctlEachByte(fd, requests.TIOCSTI, Buffer.from(text))).errno,
      // Output too: nobody reads the echo, and stty would wait for that.
      flush: () => host.ioctl(fd, requests.TCFLSH, TCIOFLUSH),
      async look() {
        const state = await injector.peek(terminal);
        if (!state) throw unmeasurable(`the queue of ${path} cannot be seen`);
        return state;
      },
      async hangUp() {
        await closeMaster();
        return (await host.stat([path]))[0]?.value?.uid ?? null;
      },
    });
  } finally {
    occupant.end();
    await Promise.all([opened.value === undefined || host.close(opened.value), closeMaster()]);
  }
}

export function unmeasurable(problem: string): OnptsError {
  return new OnptsError('SYSTEM_ERROR', `Not measured: ${problem}.`);
}
