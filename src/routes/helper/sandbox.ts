import { backendFor } from '../../backends/platforms.ts';
import type { Host } from '../../core/host.ts';

export async function isRootUnmapped(host: Host): Promise<boolean> {
  return (await (await backendFor(host)).system?.describeSandbox?.(host))?.hidesRoot ?? false;
}
