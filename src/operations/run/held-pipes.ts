// The pipes that a process holds show whether a shell is in the middle of a run, and whether a program writes to one.
import type { Backend } from '../../core/backend.ts';
import { OnptsError } from '../../core/errors.ts';
import { shellFamily } from '../../core/programs.ts';
import type { Activity } from '../../core/survey.ts';
import { restingShell } from '../shared/shell.ts';

/** A run's directory is named for its shell, since a subshell in the background holds the same pipes. */
export const directoryName = (shellPid: number, id: string): string => `onpts-${shellPid}-${id}`;
const PIPE = /\/onpts-(\d+)-([0-9a-f]+)(\.gone)?\/[0-9a-f]+\.(status|out|err)\b/;

export interface OpenFile {
  pid: number;
  path: string;
}

/** Null where the system does not show them. */
export async function openFiles({ processes }: Backend, pids: number[]): Promise<OpenFile[] | null> {
  const files = await processes.openFiles(pids).catch((error: unknown) => {
    if (error instanceof OnptsError && error.code === 'UNSUPPORTED') return [];
    throw error;
  });
  return files.length > 0 ? files : null;
}

/** Whether one of the files is one of these pipes of that run. */
export function holdsPipe(files: OpenFile[], id: string, ...kinds: ('status' | 'out' | 'err')[]): boolean {
  return files.some(({ path }) => {
    const [, , run, , kind] = PIPE.exec(path) ?? [];
    return run === id && kinds.some((wanted) => wanted === kind);
  });
}

/**
 * Whether a run, other than the one named, has that terminal. One that has been given up, or whose command has started
 * a shell that is now at its prompt, keeps nobody waiting.
 */
export async function isTakenByRun(backend: Backend, activity: Activity, exceptId?: string): Promise<boolean> {
  const resting = restingShell(activity);
  const pids = (resting ? [resting] : activity.attached.filter(shellFamily)).map(({ pid }) => pid);
  return ((await openFiles(backend, pids)) ?? []).some(({ pid, path }) => {
    const [, owner, run, gone, kind] = PIPE.exec(path) ?? [];
    return Number(owner) === pid && kind === 'status' && run !== exceptId && (!gone || resting !== undefined);
  });
}
