import { OnptsError } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { ownEnvironment } from './environment.ts';
import { loadLibc } from './native/libc.ts';
import { nativeHost } from './native/native-host.ts';
import { connectSocket } from './native/socket.ts';

/** This machine: natively where that is possible and koffi loads, otherwise through the agent. */
export async function localHost(mayBeNative: boolean): Promise<Host> {
  const libc = mayBeNative ? loadLibc() : null;
  const host = libc
    ? { ...nativeHost(libc), connect: (path: string) => connectSocket(libc, path) }
    : await throughAgent(mayBeNative);
  return { ...host, environment: ownEnvironment(host.facts, process.env) };
}

async function throughAgent(mayBeNative: boolean): Promise<Host> {
  const [{ localAgentHost }, { EXTENSION }] = await Promise.all([
    import('./agent/local-agent.ts'),
    import('./agent/extension.ts'),
  ]);
  return localAgentHost(EXTENSION).catch((cause: unknown) => {
    const remedy = mayBeNative
      ? 'Install Perl 5, or reinstall onpts with its optional dependency koffi'
      : 'Install Perl 5';
    throw new OnptsError('UNSUPPORTED', `onpts cannot make system calls here. ${(cause as Error).message} ${remedy}.`, {
      cause,
    });
  });
}
