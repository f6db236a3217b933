import { userNames } from '../core/accounts.ts';
import type { ProcessTable, Terminal } from '../core/backend.ts';
import type { Stroke } from '../core/delivery/typist.ts';
import { inspect, type Standpoint } from '../core/inspection.ts';
import { reasonInRefusal, type Verdict } from '../core/policy.ts';
import { survey, type Activity } from '../core/survey.ts';
import { needsSetup, type Machine } from './machine.ts';
import type { CommonOptions } from './options.ts';
import type { TerminalInfo } from './terminal-info.ts';

export interface Overview {
  table: ProcessTable;
  terminals: { info: TerminalInfo; activity: Activity; verdict: Verdict }[];
}

/** What `list` and `show` say of these terminals. */
export async function overview(
  machine: Machine,
  standing: Standpoint,
  terminals: Terminal[],
  options: CommonOptions,
): Promise<Overview> {
  const { backend, host } = machine;
  const [caller, table, nameOf] = await Promise.all([
    machine.account(),
    scanEnough(machine, standing, terminals),
    userNames(
      host,
      terminals.map(({ ownerUid }) => ownerUid),
    ),
  ]);
  const standpoint = { ...standing, caller };
  const [activities, verdicts] = await Promise.all([
    survey(backend, terminals, table),
    inspect(standpoint, terminals, table),
  ]);
  if (!machine.isRoot)
    await confirmAsRoot(
      machine,
      standpoint,
      terminals.filter(({ name }) => verdicts.get(name)?.allowed),
      verdicts,
      options,
    );

  const described = activities.map((activity) => {
    const { name, path, ownerUid, lastInput } = activity.terminal;
    const verdict = verdicts.get(name) ?? { allowed: false, reason: 'it was not checked' };
    const program = activity.foreground?.[0];
    const info: TerminalInfo = {
      host: host.name,
      name,
      path,
      owner: nameOf(ownerUid),
      self: standpoint.origin.ownTerminals.has(name),
      foreground: program ? { pid: program.pid, command: program.command, args: program.args } : null,
      cwd: program?.cwd ?? null,
      idleSeconds: Math.max(0, Math.floor(Date.now() / 1000 - lastInput)),
      state: activity.state,
      allowed: verdict.allowed,
      reason: verdict.allowed ? null : verdict.reason,
    };
    return { info, activity, verdict };
  });
  return { table, terminals: described };
}

/** Finding holders is costly. It is needed where this process judges for somebody else, or a terminal has no session. */
async function scanEnough(
  { backend, isRoot }: Machine,
  { caller }: Standpoint,
  terminals: Terminal[],
): Promise<ProcessTable> {
  if (!isRoot || caller.uid === 0) {
    const table = await backend.processes.scan({ terminals });
    const withSession = new Set(table.entries.map(({ terminal }) => terminal));
    if (terminals.every(({ name }) => withSession.has(name))) return table;
  }
  return backend.processes.scan({ terminals, holders: true });
}

/** An ordinary user cannot see a root process that only holds a terminal open, so a dry run has the last word. */
async function confirmAsRoot(
  machine: Machine,
  standpoint: Standpoint,
  terminals: Terminal[],
  verdicts: Map<string, Verdict>,
  options: CommonOptions,
): Promise<void> {
  if (terminals.length === 0) return;
  const route = await machine.openRoute(standpoint, terminals).catch((error: unknown) => {
    if (!needsSetup(error)) throw error;
    options.onNotice?.(error.message);
  });
  if (!route) return;

  const nothing = (): AsyncIterator<Stroke> => ({ next: () => Promise.resolve({ done: true, value: undefined }) });
  const confirm = async (terminal: Terminal): Promise<void> => {
    const { error } = await route.typist.type(terminal, nothing, { dryRun: true, signal: options.signal });
    if (error?.code !== 'PERMISSION_DENIED') return;
    const reason = reasonInRefusal(error.message);
    verdicts.set(terminal.name, {
      allowed: false,
      reason,
      pid: Number(/^process (\d+)/.exec(reason)?.[1]) || undefined,
    });
  };
  await Promise.all(terminals.map(confirm)).finally(() => route.typist.close());
}
