import type { Backend, Processes } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { linkedFiles, procfsOr } from '../shared/procfs.ts';
import { details } from './details.ts';
import { PS } from './ps.ts';
import { linuxScanner } from './scanner.ts';
import { SYSTEM } from './system.ts';
import { createTypingBackend } from './typing.ts';

export function createBackend(host: Host): Backend {
  return {
    ...createTypingBackend(host),
    processes: linuxProcesses(host),
    system: SYSTEM,
    masterWriter: async (...search) => (await import('./master.ts')).masterWriter(host, ...search),
    describeServer: async (pid) => (await import('./sockets.ts')).describeServer(host, pid),
    windowSize: async (terminal) => (await import('./window-size.ts')).windowSize(host, terminal),
  };
}

function linuxProcesses(host: Host): Processes {
  const procfs: Processes = {
    ...linuxScanner(host),
    details: (pids) => details(host, pids),
    openFiles: (pids) => linkedFiles(host, pids, 'fd'),
    async blindSpots() {
      const { waitingBlindSpots } = await import('./blind-spots.ts');
      const [[first], ofWaiting] = await Promise.all([host.readFiles(['/proc/1/stat']), waitingBlindSpots(host)]);
      const hidden = "/proc hides other users' processes (hidepid), so their terminals are listed as empty.";
      return first?.value ? ofWaiting : [hidden, ...ofWaiting];
    },
  };
  return procfsOr(host, 'stat', procfs, async () => (await import('../shared/ps.ts')).psProcesses(host, PS));
}
