import type { Backend } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { hpuxInjector } from './injector.ts';
import { hpuxNaming } from './naming.ts';
import { hpuxProcesses } from './processes.ts';

export function createBackend(host: Host): Backend {
  const naming = hpuxNaming(host);
  return { platform: 'hpux', host, naming, processes: hpuxProcesses(host), injector: hpuxInjector(host, naming) };
}
