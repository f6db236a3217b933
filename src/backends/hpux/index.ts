import type { Backend } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { hpuxInjector } from './injector.ts';
import { hpuxNaming } from './naming.ts';
import { hpuxProcesses } from './processes.ts';
import { hpuxPs } from './ps.ts';

export function createBackend(host: Host): Backend {
  const ps = hpuxPs(host);
  const [naming, processes] = [hpuxNaming(host, ps), hpuxProcesses(host, ps)];
  return { platform: 'hpux', host, naming, processes, injector: hpuxInjector({ host, naming, processes }) };
}
