import type { Backend, Processes } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { linkedFiles, procfsOr } from '../shared/procfs.ts';
import { details } from './details.ts';
import { illumosProcesses } from './processes.ts';
import { PS } from './ps.ts';
import { createTypingBackend } from './typing.ts';

export function createBackend(host: Host): Backend {
  const procfs: Processes = {
    ...illumosProcesses(host),
    details: (pids) => details(host, pids),
    openFiles: (pids) => linkedFiles(host, pids, 'path'),
    blindSpots: () => Promise.resolve([]),
  };
  const processes = procfsOr(host, 'psinfo', procfs, async () =>
    (await import('../shared/ps.ts')).psProcesses(host, PS),
  );
  return { ...createTypingBackend(host, processes), processes };
}
