import type { Backend } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { linuxProcesses } from './processes.ts';
import { createTypingBackend } from './typing.ts';

export function createBackend(host: Host): Backend {
  return {
    ...createTypingBackend(host),
    processes: linuxProcesses(host),
    masterWriter: async (...search) => (await import('./master.ts')).masterWriter(host, ...search),
    describeServer: async (pid) => (await import('./sockets.ts')).describeServer(host, pid),
  };
}
