import type { WaitOptions } from '../core/delivery/sender.ts';
import type { Host } from '../core/host.ts';
import { agentHost, START_PERL } from './agent/agent-host.ts';
import { startChild } from './child.ts';

const SILENCE_MS = 15_000;

/**
 * Another machine, over one ssh connection. The destination is one argument after `--`, and the
 * remote command is a constant that sh, csh and fish all read alike: nothing of the user's reaches a shell.
 */
export function sshHost(destination: string, { timeoutMs, signal }: WaitOptions): Promise<Host> {
  const custom = process.env.ONPTS_SSH;
  const ssh = custom ? ['/bin/sh', '-c', `${custom} "$@"`, 'ssh'] : ['ssh'];
  // In a session of its own ssh cannot prompt, and survives Ctrl-C long enough for the count to come back.
  const child = startChild([...ssh, '-T', '--', destination, `/bin/sh -c '${START_PERL}'`], process.env, true);
  return agentHost(destination, child, { silenceMs: timeoutMs ?? SILENCE_MS, signal });
}

/** The same machine as root, through the connection that is already there. Null if sudo wants a password or refuses. */
export function sudoHost(host: Host, { timeoutMs, signal }: WaitOptions): Promise<Host | null> {
  const channel = host.start(['sudo', '-n', '/bin/sh', '-c', START_PERL]);
  return agentHost(host.name, channel, { silenceMs: timeoutMs ?? SILENCE_MS, signal }).catch(() => null);
}
