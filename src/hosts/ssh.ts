import type { WaitOptions } from '../core/delivery/sender.ts';
import { OnptsError } from '../core/errors.ts';
import type { Channel, Host } from '../core/host.ts';
import { watch } from '../core/time.ts';
import { agentHost } from './agent/agent-host.ts';
import { withoutLoginNoise } from './agent/login-noise.ts';
import { START_PERL } from './agent/start-perl.ts';
import { startChild } from './child.ts';

const SILENCE_MS = 15_000;

interface ConnectOptions extends WaitOptions {
  /** Takes the place of `timeoutMs` until the agent has greeted. */
  connectTimeoutMs?: number;
}

/**
 * Another machine, over one ssh connection. The destination is one argument after `--`, and the
 * remote command is a constant that sh, csh and fish all read alike: nothing of the user's reaches a shell.
 */
export async function sshHost(destination: string, options: ConnectOptions): Promise<Host> {
  const custom = process.env.ONPTS_SSH;
  const ssh = custom ? ['/bin/sh', '-c', `${custom} "$@"`, 'ssh'] : ['ssh'];
  // ssh takes an IPv6 address in brackets only within an ssh:// address.
  const address = destination.replace(/^([^/]*@)?\[(.*)\]$/, '$1$2');
  // In a session of its own ssh cannot prompt, and survives Ctrl-C long enough for the count to come back.
  const child = startChild([...ssh, '-T', '--', address, `/bin/sh -c '${START_PERL}'`], process.env, true);
  const host = await remoteHost(destination, child, options).catch((cause: unknown) => {
    // Red Hat packages Perl's own modules apart from the interpreter.
    const module = /^Can't locate (\w+)\.pm in @INC/m.exec(child.diagnostics())?.[1];
    if (module === undefined) throw cause;
    const message = `Cannot connect: Perl lacks its module ${module} there. Install the package perl.`;
    throw new OnptsError('HOST_UNREACHABLE', message, { cause });
  });
  return { ...host, disconnect: () => (child.unref(), host.disconnect()) };
}

/** The same machine as root, through the connection that is already there. Null if sudo wants a password or refuses. */
export function sudoHost(host: Host, { timeoutMs, signal }: WaitOptions): Promise<Host | null> {
  const channel = host.start(['sudo', '-n', '/bin/sh', '-c', START_PERL]);
  return remoteHost(host.name, channel, { timeoutMs, signal }).catch(() => null);
}

async function remoteHost(name: string | null, channel: Channel, options: ConnectOptions): Promise<Host> {
  const { timeoutMs: silenceMs = SILENCE_MS, connectTimeoutMs: greetingMs, signal } = options;
  const connecting = agentHost(name, withoutLoginNoise(channel), { silenceMs, greetingMs });
  await watch(connecting)(Infinity, signal).catch((error: unknown) => {
    channel.kill?.();
    throw error;
  });
  const host = await connecting;
  // The agent leaves when its input ends. To see it go would cost a round trip.
  return { ...host, disconnect: () => Promise.resolve(void host.disconnect()) };
}
