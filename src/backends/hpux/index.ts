import type { Backend } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { psProcesses } from '../shared/ps.ts';
import { hpuxInjector } from './injector.ts';
import { hpuxNaming } from './naming.ts';
import { hpuxPs } from './ps.ts';
import { SYSTEM } from './system.ts';

export function createBackend(host: Host): Backend {
  const ps = hpuxPs(host);
  // HP-UX has no procfs, so all that is known of its processes comes from ps and fuser.
  const [naming, processes] = [hpuxNaming(host, ps), psProcesses(host, ps)];
  return {
    platform: 'hpux',
    system: SYSTEM,
    host,
    naming,
    processes,
    injector: hpuxInjector({ host, naming, processes }),
  };
}
