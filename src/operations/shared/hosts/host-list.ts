import type { WaitOptions } from '../../../core/delivery/sender.ts';
import { usageError } from '../../../core/errors.ts';
import type { CommonOptions, Input } from '../options.ts';
import { HostNames, splitAtCommas } from './names.ts';

type HostOption = NonNullable<CommonOptions['host']>;

/** The names that `-H` stands for, with its ranges expanded and its files read. */
export async function listHosts(host: HostOption, options: WaitOptions & { standardInput?: Input }): Promise<string[]> {
  const names = new HostNames();
  for (const entry of new Set(entriesOf(host))) {
    if (!isFile(entry)) names.add(entry);
    else await (await import('./host-file.ts')).addHostFile(names, entry.slice(1), options);
  }
  return names.all;
}

/** It reads no file, since a pipe can be read only once. */
export function mayBeSeveralHosts(host: HostOption | undefined): boolean {
  if (host === undefined) return false;
  const entries = entriesOf(host);
  if (entries.some(isFile)) return true;
  const names = new HostNames();
  for (const entry of entries) names.add(entry);
  return names.all.length > 1;
}

export function takesStandardInput(host: HostOption | undefined): boolean {
  return host !== undefined && entriesOf(host).includes('@-');
}

function entriesOf(host: HostOption): string[] {
  const lists: unknown[] = [host].flat();
  if (!lists.every((list) => typeof list === 'string')) throw usageError('Hosts must be given as strings.');
  const entries = lists.length === 0 ? [''] : lists.flatMap(splitAtCommas);
  return entries.map((entry) => (entry === '@/dev/stdin' ? '@-' : entry));
}

function isFile(entry: string): boolean {
  return /^@./s.test(entry);
}
