import { OnptsError } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { loadLibc } from './native/libc.ts';
import { nativeHost } from './native/native-host.ts';

/** This machine: natively where that is possible and koffi loads, otherwise through the agent. */
export async function localHost(mayBeNative: boolean): Promise<Host> {
  const libc = mayBeNative ? loadLibc() : null;
  if (libc) return nativeHost(libc);

  const { localAgentHost } = await import('./agent/local-agent.ts');
  return localAgentHost().catch((cause: unknown) => {
    const remedy = mayBeNative
      ? 'Install Perl 5, or reinstall onpts with its optional dependency koffi'
      : 'Install Perl 5';
    throw new OnptsError('UNSUPPORTED', `onpts cannot make system calls here. ${(cause as Error).message} ${remedy}.`, {
      cause,
    });
  });
}
