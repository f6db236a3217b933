import type { Backend } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { psProcesses } from '../shared/ps.ts';
import { hpuxInjector } from './injector.ts';
import { hpuxNaming } from './naming.ts';
import { hpuxPs } from './processes.ts';

export function createBackend(host: Host): Backend {
  const ps = hpuxPs(host);
  const [naming, processes] = [hpuxNaming(host, ps), psProcesses(host, ps)];
  return { platform: 'hpux', host, naming, processes, injector: hpuxInjector({ host, naming, processes }) };
}
