import type { Backend, ProcessTable, Terminal, Unreadable } from './backend.ts';
import { ProcessTree } from './occupants.ts';
import type { Origin } from './origin.ts';
import { judge, judgeWithoutProcesses, type Caller, type Occupant, type Situation, type Verdict } from './policy.ts';

/** Who asks, and through which backend. */
export interface Standpoint {
  backend: Backend;
  caller: Caller;
  origin: Origin;
}

/** The verdict if it needs no look at the processes, otherwise null. */
export function verdictAtSight({ caller, origin }: Standpoint, terminal: Terminal): Verdict | null {
  return judgeWithoutProcesses({ caller, terminal: describe(terminal, origin) });
}

/** Gathers the facts that the policy needs and applies it. `scanned` must include the holders. */
export async function inspect(
  standpoint: Standpoint,
  terminals: Terminal[],
  scanned?: ProcessTable,
): Promise<Map<string, Verdict>> {
  const { backend, caller, origin } = standpoint;
  const undecided = terminals.filter((terminal) => !verdictAtSight(standpoint, terminal));
  const table =
    scanned ??
    (undecided.length > 0 ? await backend.processes.scan({ terminals: undecided, holders: true }) : NO_PROCESSES);

  const tree = new ProcessTree(table.entries);
  const entriesOn = new Map(undecided.map(({ name }) => [name, tree.occupantsOf(name, origin.run)]));
  const pids = [...new Set([...entriesOn.values()].flat().map(({ pid }) => pid))];
  const credentialsOf = pids.length > 0 ? await backend.processes.credentials(pids, caller.uid) : undefined;
  const gaps = table.gaps.filter((gap) => counts(gap, backend));

  return new Map(
    terminals.map((terminal) => {
      const occupants = (entriesOn.get(terminal.name) ?? []).flatMap(({ pid, command }): Occupant[] => {
        const credentials = credentialsOf?.get(pid);
        return credentials ? [{ pid, command, credentials }] : [];
      });
      return [terminal.name, judge({ caller, terminal: describe(terminal, origin), occupants, gaps })];
    }),
  );
}

const NO_PROCESSES: ProcessTable = { entries: [], gaps: [] };

function describe({ name, ownerUid }: Terminal, origin: Origin): Situation['terminal'] {
  return { name, ownerUid, isCallersOwn: origin.ownTerminals.has(name) };
}

/** An ordinary user never sees other users' descriptors, but cannot type either: that verdict is only a forecast. */
function counts(gap: Unreadable, backend: Backend): boolean {
  return backend.host.facts.uid === 0 || !gap.withheld;
}
