import type { Host } from '../../core/host.ts';
import type { ProcessDetails } from '../../core/process-details.ts';
import { decodeBytes } from '../../core/text.ts';
import { recordPaths } from '../shared/procfs.ts';
import { probeOf } from './probe.ts';

export async function details(host: Host, pids: number[]): Promise<Map<number, ProcessDetails>> {
  const [commandLines, directories] = await Promise.all([
    host.readFiles(recordPaths(pids, 'cmdline')),
    host.readLinks(recordPaths(pids, 'cwd')),
  ]);
  return new Map(
    pids.map((pid, index) => {
      const commandLine = commandLines[index]?.value;
      const args = commandLine?.length ? parseCommandLine(commandLine) : null;
      return [pid, { args, cwd: directories[index]?.value ?? null, probe: probeOf(host, pid) }];
    }),
  );
}

export function parseCommandLine(bytes: Buffer): string[] {
  return decodeBytes(bytes).replace(/\0$/, '').split('\0');
}
