import type { Backend, Processes } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import type { SystemTraits } from '../../core/system.ts';
import { linkedFiles, procfsOr } from '../shared/procfs.ts';
import { details } from './details.ts';
import { PS } from './ps.ts';
import { illumosScanner } from './scanner.ts';
import { SYSTEM } from './system.ts';
import { createTypingBackend } from './typing.ts';

export function createBackend(host: Host): Backend & { system: SystemTraits } {
  const processes = illumosProcesses(host);
  return { ...createTypingBackend(host, processes), processes, system: SYSTEM };
}

export function illumosProcesses(host: Host): Processes {
  const procfs: Processes = {
    ...illumosScanner(host),
    details: (pids) => details(host, pids),
    openFiles: (pids) => linkedFiles(host, pids, 'path'),
    blindSpots: () => Promise.resolve([]),
  };
  return procfsOr(host, 'psinfo', procfs, async () => (await import('../shared/ps.ts')).psProcesses(host, PS));
}
