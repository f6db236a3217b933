import type { Backend, Processes } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import type { SystemTraits } from '../../core/system.ts';
import { psProcesses, type PsDialect } from '../shared/ps.ts';
import { hpuxInjector } from './injector.ts';
import { hpuxNaming } from './naming.ts';
import { hpuxPs } from './ps.ts';
import { SYSTEM } from './system.ts';

export function createBackend(host: Host): Backend & { system: SystemTraits } {
  const ps = hpuxPs(host);
  const [naming, processes] = [hpuxNaming(host, ps), hpuxProcesses(host, ps)];
  return {
    platform: 'hpux',
    system: SYSTEM,
    host,
    naming,
    processes,
    injector: hpuxInjector({ host, naming, processes }),
  };
}

/** HP-UX has no procfs, so all that is known of its processes comes from ps and fuser. */
export function hpuxProcesses(host: Host, ps: PsDialect): Processes {
  return psProcesses(host, ps);
}
