import type { Backend } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { illumosProcesses } from './processes.ts';
import { SYSTEM } from './system.ts';
import { createTypingBackend } from './typing.ts';

export function createBackend(host: Host): Backend {
  const processes = illumosProcesses(host);
  return { ...createTypingBackend(host, processes), processes, system: SYSTEM };
}
