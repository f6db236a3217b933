import { userNames } from '../../core/accounts.ts';
import type { ProcessTable, Terminal } from '../../core/backend.ts';
import type { Chunk, Delivered } from '../../core/delivery/sender.ts';
import { OnptsError, type RouteName } from '../../core/errors.ts';
import { inspect, type Access } from '../../core/inspection.ts';
import { ProcessTree } from '../../core/occupants.ts';
import type { Verdict } from '../../core/policy.ts';
import { reasonOf } from '../../core/refusals.ts';
import { listedState, survey, type Activity } from '../../core/survey.ts';
import { Panes } from '../../emulators/panes.ts';
import { Chooser } from '../../routes/chooser.ts';
import type { Machine } from '../shared/machine.ts';
import type { CommonOptions } from '../shared/options.ts';
import type { TerminalInfo } from './terminal-info.ts';

export interface TerminalReport {
  info: TerminalInfo;
  activity: Activity;
  verdict: Verdict;
  /** Why the caller's own emulator cannot be read. */
  screenProblem?: OnptsError;
}

/** One emulator that hangs should not hold up the list of all terminals for long. */
const EMULATOR_MS = 1000;

/** What `list` and `show` say of these terminals. Unless `tellsScreens`, no emulator is asked for its screens. */
export async function describeTerminals(
  machine: Machine,
  access: Access,
  terminals: Terminal[],
  options: CommonOptions,
  scan: ProcessTable | Promise<ProcessTable>,
  tellsScreens = true,
): Promise<TerminalReport[]> {
  const { backend, host } = machine;
  const owners = terminals.map(({ ownerUid }) => ownerUid);
  const [table, nameOf] = await Promise.all([scan, userNames(host, owners)]);
  const tree = new ProcessTree(table.entries);
  const panes = new Panes(access, { signal: options.signal, timeoutMs: options.timeoutMs ?? EMULATOR_MS });
  const judging = inspect(access, terminals, table);
  const [activities, localVerdicts, dryRuns, screens] = await Promise.all([
    survey(backend, terminals, table),
    judging,
    judging.then((verdicts) =>
      dryRun(
        machine,
        access,
        terminals.filter(({ name }) => verdicts.get(name)?.allowed),
        options,
      ),
    ),
    Promise.all(tellsScreens ? terminals.map((terminal) => panes.examine(terminal, tree)) : []),
  ]);

  return activities.map((activity, index) => {
    const { emulator = null, problem: screenProblem } = screens[index] ?? {};
    const { name, path, ownerUid, lastInput } = activity.terminal;
    const { route = null, refusal, blindSpots } = dryRuns.get(name) ?? {};
    const localVerdict = localVerdicts.get(name) ?? { allowed: false, refusal: { rule: 'no-process' } };
    const verdict: Verdict = refusal
      ? { allowed: false, refusal }
      : blindSpots
        ? { allowed: true, blindSpots }
        : localVerdict;
    const program = activity.foreground?.[0];
    const info: TerminalInfo = {
      host: host.name,
      name,
      path,
      owner: nameOf(ownerUid),
      self: access.origin.ownTerminals.has(name),
      foreground: program ? { pid: program.pid, command: program.command, args: program.args } : null,
      cwd: program?.cwd ?? null,
      idleSeconds: Math.max(0, Math.floor(Date.now() / 1000 - lastInput)),
      state: listedState(activity),
      stateUnknown: activity.unseen ?? null,
      allowed: verdict.allowed,
      reason: verdict.allowed ? null : reasonOf(verdict.refusal),
      route,
      screen: emulator,
    };
    return { info, activity, verdict, screenProblem };
  });
}

/**
 * A dry run finds each terminal's route. It also has the last word on the verdict, since the helper sees a root process
 * that an ordinary user cannot.
 */
async function dryRun(
  { backend, isRoot }: Machine,
  access: Access,
  terminals: Terminal[],
  options: CommonOptions,
): Promise<Map<string, Partial<Delivered>>> {
  // Root needs none where a terminal that exists can always be typed into.
  const isCertain = isRoot && terminals.every(({ session }) => session === undefined);
  if (terminals.length === 0 || (isCertain && !(await backend.injector.obstacle())))
    return new Map(terminals.map(({ name }): [string, { route: RouteName }] => [name, { route: 'root' }]));

  const chooser = new Chooser(access, terminals, options);
  const nothing = (): AsyncIterator<Chunk> => ({ next: () => Promise.resolve({ done: true, value: undefined }) });
  const { signal, timeoutMs } = options;
  const outcomes = await Promise.all(
    terminals.map(
      async (terminal) =>
        [terminal.name, await chooser.type(terminal, nothing, { dryRun: true, signal, timeoutMs })] as const,
    ),
  ).finally(() => chooser.close());

  const errors = outcomes.flatMap(([, { error, refusal }]) =>
    error && !refusal && error.code !== 'HANGUP' ? [error] : [],
  );
  const fatal = errors.find(({ code }) => ['TIMEOUT', 'INTERRUPTED', 'HOST_UNREACHABLE'].includes(code));
  if (fatal) throw new OnptsError(fatal.code, fatal.message);
  for (const message of new Set(errors.map((error) => error.message))) options.onNotice?.(message);
  return new Map(outcomes.map(([name, outcome]) => [name, outcome.error ? { refusal: outcome.refusal } : outcome]));
}
