// What the command needs to know of processes, beyond the scanner that it shares with the helper.
import type { Processes } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import type { ProcessDetails } from '../../core/process-details.ts';
import { linkedFiles, procfsOr, recordPaths } from '../shared/procfs.ts';
import type { PsDialect } from '../shared/ps.ts';
import { parsePsinfo } from './records.ts';
import { illumosScanner, readRecords } from './scanner.ts';

export const PS: PsDialect = {
  options: [],
  columns: { state: 's', command: 'comm', uids: ['ruid', 'uid'], gids: ['rgid', 'gid'] },
  unseen: 'saved ids, supplementary groups and privileges',
};

/** pfexec(1): pfbash is bash, with the user's rights profiles applied to its commands. jsh is sh with job control. */
const SHELL_PREFIX = /^(pf(?=(sh|ksh|ksh93|bash|zsh|csh|tcsh)$)|j(?=sh$))/;

/** sys/syscall.h: pause, sigsuspend, waitid and nanosleep. Whoever is in one of them waits for no input. */
const OTHER_WAITS = [29, 96, 107, 199];

export function illumosProcesses(host: Host): Processes {
  const procfs: Processes = {
    ...illumosScanner(host),
    details: (pids) => details(host, pids),
    openFiles: (pids) => linkedFiles(host, pids, 'path'),
    blindSpots: () => blindSpots(host),
  };
  const processes = procfsOr(host, 'psinfo', procfs, async () =>
    (await import('../shared/ps.ts')).psProcesses(host, PS),
  );
  return {
    ...processes,
    async scan(request) {
      const table = await processes.scan(request);
      for (const entry of table.entries) entry.command = entry.command.replace(SHELL_PREFIX, '');
      return table;
    },
  };
}

async function details(host: Host, pids: number[]): Promise<Map<number, ProcessDetails>> {
  const [infos, directories] = await Promise.all([
    readRecords(host, recordPaths(pids, 'psinfo')),
    host.readLinks(recordPaths(pids, 'path/cwd')),
  ]);
  return new Map(
    pids.map((pid, index) => {
      const bytes = infos[index]?.value;
      const info = bytes && parsePsinfo(bytes);
      const found: ProcessDetails = {
        args: info?.args.match(/[^ ]+/g) ?? null,
        cwd: directories[index]?.value ?? null,
      };
      // In ksh93, which is /bin/sh here, sleep is a builtin. Nothing else tells it from the prompt.
      if (info?.threads === 1 && OTHER_WAITS.includes(info.systemCall)) found.blockage = { on: 'other' };
      return [pid, found];
    }),
  );
}

async function blindSpots(host: Host): Promise<string[]> {
  if (host.facts.uid === 0) return [];
  // Every zone has processes of root's, whatever their numbers.
  const infos = await readRecords(host, recordPaths(undefined, 'psinfo'));
  if (infos.some(({ value }) => value && parsePsinfo(value)?.uid === 0)) return [];
  return ["This login lacks the privilege proc_info, so other users' processes are hidden from it."];
}
