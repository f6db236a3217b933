import type { ProcessDescriptor } from 'ps-list';
import type { Credentials } from '../../core/backend.ts';
import { usageError } from '../../core/errors.ts';
import { ProcessTree } from '../../core/occupants.ts';
import type { BlindSpot } from '../../core/policy.ts';
import { parseTarget } from '../../core/targets/target.ts';
import { onEachMachine, type HostOutcome, type HostOverride } from '../shared/fleet.ts';
import type { Machine } from '../shared/machine.ts';
import type { CommonOptions } from '../shared/options.ts';
import { describeTerminals } from './describe-terminals.ts';
import type { TerminalInfo } from './terminal-info.ts';

export interface TerminalDetails extends TerminalInfo {
  /** Both null where the caller cannot open the terminal. */
  modes: { lineMode: boolean; echo: boolean; signals: boolean } | null;
  unreadBytes: number | null;
  /** Null also where the system does not tell. */
  outputStopped: boolean | null;
  /** Why the caller's own tmux, kitty or neovim cannot be read, if the terminal is in one. */
  screenProblem: string | null;
  processes: ProcessInfo[];
  /** Processes that hide their descriptors even from root, and that the policy does not count. */
  blindSpots: BlindSpot[];
}

export interface ProcessInfo {
  pid: number;
  parent: number;
  command: string;
  args: string[] | null;
  state: string;
  foreground: boolean;
  causesRefusal: boolean;
  /** One entry for each distinct set among its threads. */
  credentials: Credentials[] | null;
  cpuPercent: number | null;
  memoryPercent: number | null;
  startTime: string | null;
}

export async function show(
  targetText: string,
  options: CommonOptions & HostOverride = {},
): Promise<HostOutcome<TerminalDetails>[]> {
  const target = parseTarget(targetText);
  return onEachMachine(options, async (machine, local) => {
    const { backend } = machine;
    const resolution = await machine.resolve({ target, purpose: 'each' });
    const { access } = resolution;
    const scan = backend.processes.scan({ terminals: resolution.terminals, holders: true });
    const terminals = await describeTerminals(machine, access, resolution.terminals, local, scan);
    const [only] = terminals;
    if (!only || terminals.length > 1 || resolution.missing.length > 0) {
      const names = [...resolution.terminals, ...resolution.missing].map(({ name }) => name);
      throw usageError(`show takes one terminal, and this target is ${names.join(', ')}. Name one of them.`);
    }

    const { info, activity, verdict, screenProblem } = only;
    const culprit = !verdict.allowed && 'pid' in verdict.refusal ? verdict.refusal.pid : undefined;
    const { entries } = await scan;
    const tree = new ProcessTree(entries);
    const occupants = [...tree.occupantsOf(activity.terminal, access.origin.run).keys()];
    const unseen =
      (verdict.allowed && verdict.blindSpots) ||
      tree.possibleHoldersOf(activity.terminal, access.origin.run).filter(({ pid }) => pid !== culprit);
    const blindSpots = unseen.map(({ pid, command }) => ({ pid, command }));
    // A holder that only the helper could see still belongs in the picture.
    const shown = [...new Set([...occupants, ...entries.filter(({ pid }) => pid === culprit)])].sort(
      (a, b) => a.pid - b.pid,
    );
    const pids = shown.map(({ pid }) => pid);
    const [details, credentials, usage] = await Promise.all([
      backend.processes.details(pids),
      backend.processes.credentials(pids, access.caller.uid),
      resourceUsage(machine),
    ]);

    const processes = shown.map(({ pid, parent, command, state }): ProcessInfo => {
      const threads = credentials.get(pid);
      return {
        pid,
        parent,
        command,
        args: details.get(pid)?.args ?? null,
        state,
        foreground: activity.foreground?.some((program) => program.pid === pid) ?? false,
        causesRefusal: pid === culprit,
        credentials: Array.isArray(threads) ? threads : null,
        cpuPercent: usage.get(pid)?.cpu ?? null,
        memoryPercent: usage.get(pid)?.memory ?? null,
        startTime: usage.get(pid)?.startTime?.toISOString() ?? null,
      };
    });
    const { queue } = activity;
    const modes = queue && {
      lineMode: queue.modes.lineMode,
      echo: queue.modes.echo,
      signals: queue.modes.signals.length > 0,
    };
    return {
      ...info,
      modes,
      unreadBytes: queue?.unread ?? null,
      outputStopped: queue?.outputStopped ?? null,
      screenProblem: screenProblem?.message ?? null,
      processes,
      blindSpots,
    };
  });
}

/** ps-list sees only this machine, and needs a ps that takes BSD flags. */
async function resourceUsage({ host }: Machine): Promise<Map<number, ProcessDescriptor>> {
  if (host.name !== null) return new Map();
  const { default: psList } = await import('ps-list');
  return new Map((await psList().catch(() => [])).map((entry) => [entry.pid, entry]));
}
