import { OnptsError } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { localPrograms } from './child.ts';
import { ownEnvironment } from './environment.ts';
import { loadLibc } from './native/libc.ts';
import { nativeHost } from './native/native-host.ts';
import { connectSocket } from './native/socket.ts';
import { searchPath } from './search-path.ts';

/** This machine: natively where that is possible and koffi loads, otherwise through the agent. */
export async function localHost(mayBeNative: boolean): Promise<Host> {
  const libc = mayBeNative ? loadLibc() : null;
  const host = libc
    ? { ...nativeHost(libc, searchPath()), connect: (path: string) => connectSocket(libc, path) }
    : await throughAgent(mayBeNative);
  return { ...host, environment: ownEnvironment(host.facts, process.env) };
}

async function throughAgent(mayBeNative: boolean): Promise<Host> {
  const [{ agentHost }, { LOCAL_SILENCES }] = await Promise.all([
    import('./agent/agent-host.ts'),
    import('./agent/local-agent.ts'),
  ]);
  return agentHost(null, localPrograms(searchPath()).start(['perl']), LOCAL_SILENCES).catch((cause: unknown) => {
    const remedy = mayBeNative
      ? 'Install Perl 5, or reinstall onpts with its optional dependency koffi'
      : 'Install Perl 5';
    throw new OnptsError('UNSUPPORTED', `onpts cannot make system calls here. ${(cause as Error).message} ${remedy}.`, {
      cause,
    });
  });
}
