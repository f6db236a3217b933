import { EACH, type Host } from '../../core/host.ts';
import { pidIn } from '../shared/procfs.ts';
import { yamaScope } from './yama.ts';

/** What this machine does not show of why a process sleeps, in words for the user. */
export async function waitingBlindSpots(host: Host): Promise<string[]> {
  const [scope, isSilent] = await Promise.all([yamaScope(host), isWchanSilent(host)]);
  const silence = 'This kernel does not say where a process sleeps (wchan reads 0)';
  const yama = 'Yama withholds the system call that a process waits in';
  if (scope === 'all')
    return isSilent ? [`${silence}, so onpts sees what a program waits for only if you may debug that program.`] : [];
  return [
    isSilent
      ? `${silence}, and ${yama}. So --wait sees only prompts that have a line editor, cmd: matches any program of a pipeline, and a shell with a job in the background may not count as idle.`
      : `${yama}, so "read" in dash and a question asked through a line editor look like a prompt.`,
  ];
}

/** It also reads 0 for a process that runs, or that is another user's. `cwd` is withheld by the same rule. */
async function isWchanSilent(host: Host): Promise<boolean> {
  const [wchans, stats, directories] = await Promise.all([
    host.readFiles([`/proc/${EACH}/wchan`]),
    host.readFiles([`/proc/${EACH}/stat`]),
    host.readLinks([`/proc/${EACH}/cwd`]),
  ]);
  if (wchans.some(({ value }) => /^\D/.test(value?.toString() ?? ''))) return false;
  const shown = new Set(directories.flatMap(({ path, value }) => (value === undefined ? [] : [pidIn(path)])));
  return stats.some(({ path, value }) => shown.has(pidIn(path)) && /\) S [^)]*$/.test(value?.toString() ?? ''));
}
