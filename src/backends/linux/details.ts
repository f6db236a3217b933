import type { Host } from '../../core/host.ts';
import type { Probe, ProcessDetails } from '../../core/process-details.ts';
import { decodeBytes } from '../../core/text.ts';
import { recordPaths } from '../shared/procfs.ts';
import { blockageOf, outletsOf, readText } from './blockage.ts';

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

function probeOf(host: Host, pid: number): Probe {
  const read = (file: string): Promise<string | undefined> => readText(host, `/proc/${pid}/${file}`);
  return {
    executable: async () =>
      (await host.readLinks([`/proc/${pid}/exe`]))[0]?.value?.replace(/ \(deleted\)$/, '') ?? null,
    libraries: async () => (await read('maps'))?.match(/(?<=\/)[^/\n]+$/gm) ?? null,
    terminalType: async () => /(?:^|\0)TERM=([^\0]*)/.exec((await read('environ')) ?? '')?.[1] ?? null,
    blockage: () => blockageOf(host, pid),
    outlets: (terminalPath) => outletsOf(host, pid, terminalPath),
    async bytesRead() {
      const count = /^rchar: (\d+)/.exec((await read(`task/${pid}/io`)) ?? '')?.[1];
      return count === undefined ? null : Number(count);
    },
  };
}

export function parseCommandLine(bytes: Buffer): string[] {
  return decodeBytes(bytes).replace(/\0$/, '').split('\0');
}
