import { setMaxListeners } from 'node:events';
import { localPlatform } from '../../backends/platforms.ts';
import { OnptsError, toOnptsError, usageError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { throwIfAborted } from '../../core/time.ts';
import { localHost } from '../../hosts/local.ts';
import { listHosts } from './hosts/host-list.ts';
import { Machine } from './machine.ts';
import type { CommonOptions } from './options.ts';

/** Under sshd's default MaxStartups of 10, so that a jump host drops none of ours. */
export const HOSTS_AT_ONCE = 8;

/** Replaces the way to a machine. It is not part of the public interface. */
export interface HostOverride {
  reach?: (name: string | null) => Promise<Host>;
}

export type HostOutcome<T> = { host: string | null } & (
  { value: T; error?: undefined } | { value?: undefined; error: OnptsError }
);

/** Does the work on this machine, or on each host asked for. One host's failure is a value and does not stop the rest. */
export async function onEachMachine<T, Options extends CommonOptions & HostOverride>(
  options: Options,
  work: (machine: Machine, options: Options) => Promise<T>,
): Promise<HostOutcome<T>[]> {
  const { fanout = HOSTS_AT_ONCE } = options;
  if (!Number.isInteger(fanout) || fanout < 1) throw usageError('The fanout must be a whole number from 1 up.');
  assertDuration('The timeout', options.timeoutMs);
  assertDuration('The connect timeout', options.connectTimeoutMs);
  const names = options.host === undefined ? [null] : await listHosts(options.host, options);
  let done = 0;
  const tellProgress = (): void => void (options.host !== undefined && options.onHostsDone?.(done, names.length));
  tellProgress();
  // Each target listens to the signal, and Node prints a warning for more than ten listeners.
  const signal = options.signal && AbortSignal.any([options.signal]);
  if (signal) setMaxListeners(0, signal);

  async function visit(name: string | null): Promise<HostOutcome<T>> {
    const local = { ...options, signal, onNotice: (message: string) => options.onNotice?.(onHost(name, message)) };
    let host: Host | undefined;
    try {
      throwIfAborted(signal);
      host = await (options.reach ? options.reach(name) : reach(name, local));
      return { host: name, value: await work(await Machine.on(host, local), local) };
    } catch (error) {
      const { code, message } = toOnptsError(error);
      return { host: name, error: new OnptsError(code, onHost(name, message), { cause: error }) };
    } finally {
      await host?.disconnect();
      done++;
      tellProgress();
    }
  }

  if (names.length <= fanout) return Promise.all(names.map(visit));
  const { default: pLimit } = await import('p-limit');
  return pLimit(fanout).map(names, visit);
}

/** Names the host at the end of the first line, so that a refusal still starts with "Permission denied". */
export function onHost(name: string | null, message: string): string {
  return name === null ? message : message.replace(/$/m, () => ` (${name})`);
}

export function assertDuration(subject: string, ms: unknown): void {
  if (ms !== undefined && !(typeof ms === 'number' && ms >= 0))
    throw usageError(`${subject} must be a number that is not negative.`);
}

async function reach(name: string | null, options: CommonOptions): Promise<Host> {
  if (name === null) return localHost(localPlatform().native);
  const { sshHost } = await import('../../hosts/ssh.ts');
  return sshHost(name, options);
}
