import { keyboardOf } from '../keyboard.ts';
import { isBlockageKnown, isShell, type Program } from '../programs.ts';
import { describeForeground, examine, type Activity } from '../survey.ts';
import { printable } from '../text.ts';
import type { ProgramName } from './program-name.ts';

/** Who in the foreground would get what is typed. */
export interface Receivers {
  readers: Program[];
  /** Those that wait for a reader that they started, as man does for its pager. */
  launchers: Program[];
}

export async function receiversOf(activity: Activity): Promise<Receivers> {
  const isAlone = activity.foreground?.length === 1;
  const group = (isAlone ? activity : await examine(activity)).foreground ?? [];
  const awake = group.filter(({ state }) => state !== 'stopped');
  const isWaitingShell = (program: Program): boolean =>
    isShell(program) && group.some(({ parent }) => parent === program.pid);
  const programs = awake.filter((program) => !isWaitingShell(program));

  // Any server waits for events. Only outside line mode does that show an interest in the keyboard.
  const isRaw = activity.queue?.modes.lineMode === false;
  // The best evidence first. One that could not be seen is a likelier reader than one that waits for something else.
  const readers =
    [
      awake.filter(({ blockage }) => blockage?.on === 'terminal'),
      programs.filter(({ blockage }) => isRaw && (blockage?.on === 'events' || blockage?.on === 'nothing')),
      programs.filter((program) => !isBlockageKnown(program)),
    ].find(({ length }) => length > 0) ?? programs;

  const lineage = new Set(readers);
  for (const { parent } of lineage) for (const program of group) if (program.pid === parent) lineage.add(program);
  return { readers, launchers: [...lineage].slice(readers.length) };
}

/** The readers, and the launchers that stand for them: not a shell or an editor, whose keys now go astray. */
export async function standingFor({ readers, launchers }: Receivers): Promise<Program[]> {
  const keyboards = await Promise.all(launchers.map(keyboardOf));
  const takesKeys = (program: Program, index: number): boolean =>
    isShell(program) || Boolean(keyboards[index]?.lineEditor || keyboards[index]?.terminfo);
  return [...readers, ...launchers.filter((program, index) => !takesKeys(program, index))];
}

/** Whether the keys would go to a program of that name. */
export async function reaches(activity: Activity, name: ProgramName): Promise<boolean> {
  const receivers = await receiversOf(activity);
  if (receivers.launchers.some((program) => name.isScriptOf(program))) return true;
  return (await Promise.all((await standingFor(receivers)).map((program) => name.fits(program)))).includes(true);
}

/** Says why a process that is on the terminal would not get the keys. */
export async function whyPassedOver(
  activity: Activity,
  { pid, command, state }: Pick<Program, 'pid' | 'command' | 'state'>,
): Promise<string> {
  const reader = (await receiversOf(activity)).readers.at(-1)?.command ?? describeForeground(activity);
  const isInFront = activity.foreground?.some((program) => program.pid === pid);
  const { name } = activity.terminal;
  const situation = state === 'stopped' ? 'is stopped' : isInFront ? 'is not reading' : 'is not in the foreground';
  const outcome = state === 'stopped' && isInFront ? '' : `, so ${printable(reader)} would get the keys`;
  const remedy = state === 'stopped' && activity.state === 'idle' ? ` Resume it with: onpts ${name} fg` : '';
  return `${printable(command)} ${situation} on ${name}${outcome}.${remedy}`;
}
