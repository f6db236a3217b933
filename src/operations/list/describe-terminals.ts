import { userNames } from '../../core/accounts.ts';
import type { ProcessTable, Terminal } from '../../core/backend.ts';
import type { OnptsError } from '../../core/errors.ts';
import { inspect, type Access } from '../../core/inspection.ts';
import { ProcessTree } from '../../core/occupants.ts';
import type { Verdict } from '../../core/policy.ts';
import { reasonOf } from '../../core/refusals.ts';
import { listedState, survey, type Activity } from '../../core/survey.ts';
import { Panes } from '../../emulators/panes.ts';
import type { Machine } from '../shared/machine.ts';
import type { CommonOptions } from '../shared/options.ts';
import { dryRuns } from './dry-runs.ts';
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
  scan: Promise<ProcessTable>,
  tellsScreens = true,
): Promise<TerminalReport[]> {
  const { backend, host } = machine;
  const owners = terminals.map(({ ownerUid }) => ownerUid);
  const judging = scan.then((table) => inspect(access, terminals, table));
  const [nameOf, activities, localVerdicts, tried, screens] = await Promise.all([
    userNames(host, owners),
    scan.then((table) => survey(backend, terminals, table)),
    judging,
    dryRuns(machine, access, terminals, judging, options),
    scan.then(({ entries }) => {
      const tree = new ProcessTree(entries);
      const panes = new Panes(access, { signal: options.signal, timeoutMs: options.timeoutMs ?? EMULATOR_MS });
      return Promise.all(tellsScreens ? terminals.map((terminal) => panes.examine(terminal, tree)) : []);
    }),
  ]);

  return activities.map((activity, index) => {
    const { emulator = null, problem: screenProblem } = screens[index] ?? {};
    const { name, path, ownerUid, lastInput } = activity.terminal;
    const { route = null, refusal, blindSpots } = tried.get(name) ?? {};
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
