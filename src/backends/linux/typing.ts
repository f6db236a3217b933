import type { TypingBackend } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { linuxInjector } from './injector.ts';
import { linuxNaming } from './naming.ts';
import { linuxScanner } from './scanner.ts';

export function createTypingBackend(host: Host): TypingBackend {
  const naming = linuxNaming(host);
  return { platform: 'linux', host, naming, processes: linuxScanner(host), injector: linuxInjector(host, naming) };
}
