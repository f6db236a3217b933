import type { Host } from '../../core/host.ts';
import type { ProcessDetails } from '../../core/process-details.ts';
import { recordPaths } from '../shared/procfs.ts';
import { parsePsinfo } from './records.ts';
import { readRecords } from './scanner.ts';

export async function details(host: Host, pids: number[]): Promise<Map<number, ProcessDetails>> {
  const [infos, directories] = await Promise.all([
    readRecords(host, recordPaths(pids, 'psinfo')),
    host.readLinks(recordPaths(pids, 'path/cwd')),
  ]);
  return new Map(
    pids.map((pid, index) => {
      const bytes = infos[index]?.value;
      return [
        pid,
        { args: (bytes && parsePsinfo(bytes)?.args.match(/[^ ]+/g)) ?? null, cwd: directories[index]?.value ?? null },
      ];
    }),
  );
}
