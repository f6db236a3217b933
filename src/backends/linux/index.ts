import type { Backend } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { linuxInjector } from './injector.ts';
import { linuxNaming } from './naming.ts';
import { linuxProcesses } from './processes.ts';

export function createBackend(host: Host): Backend {
  return {
    platform: 'linux',
    host,
    naming: linuxNaming(host),
    processes: linuxProcesses(host),
    injector: linuxInjector(host),
  };
}
