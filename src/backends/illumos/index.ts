import type { Backend } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { illumosInjector } from './injector.ts';
import { illumosNaming } from './naming.ts';
import { illumosProcesses } from './processes.ts';

export function createBackend(host: Host): Backend {
  const processes = illumosProcesses(host);
  const naming = illumosNaming(host, processes);
  return { platform: 'illumos', host, naming, processes, injector: illumosInjector(host, naming) };
}
