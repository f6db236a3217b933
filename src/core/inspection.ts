import type { Backend, ProcessTable, Terminal, TypingBackend } from './backend.ts';
import { ProcessTree } from './occupants.ts';
import type { Origin } from './origin.ts';
import { judge, judgeByOwner, processesToCheck, type Caller, type Verdict } from './policy.ts';

/** Who asks, and through which backend. */
export interface Access<Through extends TypingBackend = Backend> {
  backend: Through;
  caller: Caller;
  origin: Origin;
  /** The caller with all groups, where `caller` may lack some. They cost a program's run, and seldom matter. */
  wholeCaller?: () => Promise<Caller>;
}

const NO_PROCESSES: ProcessTable = { entries: [], gaps: [] };

/** The scan that `inspect` needs. It costs nothing if the terminals' owners settle every verdict. */
export async function scanFor(access: Access<TypingBackend>, terminals: Terminal[]): Promise<ProcessTable> {
  const undecided = terminals.filter((terminal) => !judgeByOwner(access, terminal));
  return undecided.length > 0 ? access.backend.processes.scan({ terminals: undecided, holders: true }) : NO_PROCESSES;
}

/** Gathers the facts that the policy needs and applies it. `scanned` must include the holders. */
export async function inspect(
  access: Access<TypingBackend>,
  terminals: Terminal[],
  scanned?: ProcessTable,
): Promise<Map<string, Verdict>> {
  const { backend, origin, wholeCaller } = access;
  const table = scanned ?? (await scanFor(access, terminals));
  const processes = new ProcessTree(table.entries);
  const undecided = terminals.filter((terminal) => !judgeByOwner(access, terminal));
  const occupants = undecided.flatMap((terminal) => [...processesToCheck({ origin, terminal, processes }).keys()]);
  const pids = [...new Set(occupants.map(({ pid }) => pid))];
  const credentials = pids.length > 0 ? await backend.processes.credentials(pids, access.caller.uid) : new Map();
  // What the system hides from every ordinary user is a blind spot of theirs, which the manual names.
  const gaps = table.gaps.filter((gap) => backend.host.facts.uid === 0 || !gap.withheld);

  const judgeAll = (caller: Caller): [string, Verdict][] =>
    terminals.map((terminal) => [terminal.name, judge({ caller, origin, terminal, processes, credentials, gaps })]);
  const verdicts = judgeAll(access.caller);
  const hangsOnGroup = verdicts.some(
    ([, verdict]) => !verdict.allowed && ['gid', 'group'].includes(verdict.refusal.rule),
  );
  return new Map(hangsOnGroup && wholeCaller ? judgeAll(await wholeCaller()) : verdicts);
}
