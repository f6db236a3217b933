import type { TypingBackend } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { illumosInjector } from './injector.ts';
import { illumosNaming } from './naming.ts';
import { illumosScanner } from './scanner.ts';

/** As much of the backend as typing takes, which is all that the helper holds. */
export function createTypingBackend(host: Host, processes = illumosScanner(host)): TypingBackend {
  const parts = { host, processes, naming: illumosNaming(host, processes) };
  return { platform: 'illumos', ...parts, injector: illumosInjector(parts) };
}
