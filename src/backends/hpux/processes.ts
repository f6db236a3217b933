import type { Processes } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { psProcesses, type PsDialect } from '../shared/ps.ts';

/** HP-UX has no procfs, so all that is known of its processes comes from ps and fuser. */
export function hpuxProcesses(host: Host, ps: PsDialect): Processes {
  return psProcesses(host, ps);
}
