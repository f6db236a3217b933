import type { Host } from '../../core/host.ts';
import type { Container, Probe, ProcessDetails } from '../../core/process-details.ts';
import { decodeBytes } from '../../core/text.ts';
import { recordPaths } from '../shared/procfs.ts';
import { SLAVE_MAJOR } from './abi.ts';
import { blockageOf, readText } from './blockage.ts';
import { ignoresTerminal, outletsOf } from './outlets.ts';
import { parseStat } from './records.ts';
import { yamaScope } from './yama.ts';

export async function details(host: Host, pids: number[]): Promise<Map<number, ProcessDetails>> {
  const [commandLines, directories] = await Promise.all([
    host.readFiles(recordPaths(pids, 'cmdline')),
    host.readLinks(recordPaths(pids, 'cwd')),
    // Asked now, it shares this round trip and is known by the time that a probe needs it.
    yamaScope(host),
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
    ignoresTerminal: (terminalPath) => ignoresTerminal(host, pid, terminalPath),
    async bytesRead() {
      const count = /^rchar: (\d+)/.exec((await read(`task/${pid}/io`)) ?? '')?.[1];
      return count === undefined ? null : Number(count);
    },
    container: () => containerOf(host, pid),
  };
}

/** Each devpts mount numbers its ptys from 0, so those of another mount have no name here. */
async function containerOf(host: Host, pid: number): Promise<Container | null> {
  const [stat, ...tables] = await host.readFiles([
    `/proc/${pid}/stat`,
    `/proc/${pid}/mountinfo`,
    '/proc/self/mountinfo',
  ]);
  const [theirs, ours] = tables.map(
    ({ value }) => [...(value?.toString('latin1') ?? '').matchAll(/^\d+ \d+ (\S+) \S+ \/dev\/pts /gm)].at(-1)?.[1],
  );
  const device = (stat?.value && parseStat(stat.value)?.ttyDevice) ?? 0;
  if (((device >>> 8) & 0xfff) !== SLAVE_MAJOR || theirs === undefined || theirs === ours) return null;
  const minor = (device & 0xff) | ((device >>> 12) & 0xfff00);
  return { terminalName: `pts/${minor}`, enter: `nsenter --target ${pid} --all` };
}

function parseCommandLine(bytes: Buffer): string[] {
  return decodeBytes(bytes).replace(/\0$/, '').split('\0');
}
