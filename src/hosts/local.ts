import { OnptsError } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { startChild, SYSTEM_ENV } from './child.ts';
import { loadLibc } from './native/libc.ts';
import { nativeHost } from './native/native-host.ts';

const SILENCE_MS = 60_000;

/** This machine: natively where that is possible and koffi loads, otherwise through the agent. */
export async function localHost(mayBeNative: boolean): Promise<Host> {
  const libc = mayBeNative ? loadLibc() : null;
  if (libc) return nativeHost(libc);

  const { agentHost, START_PERL } = await import('./agent/agent-host.ts');
  const child = startChild(['/bin/sh', '-c', START_PERL], SYSTEM_ENV, true);
  try {
    return await agentHost(null, child, { silenceMs: SILENCE_MS, kill: () => child.kill() });
  } catch (cause) {
    const remedy = mayBeNative
      ? 'Install Perl 5, or reinstall onpts with its optional dependency koffi'
      : 'Install Perl 5';
    throw new OnptsError('UNSUPPORTED', `onpts cannot make system calls here. ${(cause as Error).message} ${remedy}.`, {
      cause,
    });
  }
}
