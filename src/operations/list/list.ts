import type { ProcessTable, Terminal } from '../../core/backend.ts';
import { OnptsError, usageError } from '../../core/errors.ts';
import type { Access } from '../../core/inspection.ts';
import { compareNames, parseTarget, type Target } from '../../core/targets/target.ts';
import { throwIfAborted } from '../../core/time.ts';
import { onEachMachine, type HostOverride } from '../shared/fleet.ts';
import type { Machine } from '../shared/machine.ts';
import type { ListOptions } from '../shared/options.ts';
import { describeTerminals, type TerminalReport } from './describe-terminals.ts';
import type { TerminalInfo } from './terminal-info.ts';

export async function list(options: ListOptions & HostOverride = {}): Promise<TerminalInfo[]> {
  return (await terminalReports(options, true)).map(({ info }) => info);
}

/**
 * The same with the verdicts as data. Unless `isWhole`, it spares what the table does not show: a terminal with no session
 * passes for empty, and none has a screen.
 */
export async function terminalReports(
  options: ListOptions & HostOverride,
  isWhole: boolean,
): Promise<TerminalReport[]> {
  if (typeof options !== 'object') throw usageError('list takes an object of options, as in list({ target: "idle" }).');
  const target = options.target === undefined ? undefined : parseTarget(String(options.target));

  const outcomes = await onEachMachine(options, async (machine, local) => {
    const { access, terminals } = await find(machine, target, local);
    const scan = scanEnough(machine, access, terminals, isWhole);
    return describeTerminals(machine, access, terminals.sort(compareNames), local, scan, isWhole);
  });
  throwIfAborted(options.signal);

  // A search across a fleet has not failed because some hosts have no match.
  const isMiss = (error: OnptsError): boolean => error.code === 'NO_MATCH' || error.code === 'NO_SUCH_TERMINAL';
  const hasMatch = outcomes.some(({ value }) => value);
  for (const { host, error } of outcomes) {
    if (!error || (hasMatch && isMiss(error))) continue;
    if (host === null || outcomes.length === 1 || !options.onHostError) throw error;
    options.onHostError(host, error);
  }
  return outcomes.flatMap(({ value }) => value ?? []);
}

/**
 * Finding holders takes a look at every descriptor of every process. Root needs them to judge for somebody else. Otherwise
 * they only tell whether a terminal with no session is empty: root may type there either way, and nobody else may.
 */
async function scanEnough(
  { backend, isRoot }: Machine,
  { caller }: Access,
  terminals: Terminal[],
  tellsEmpty: boolean,
): Promise<ProcessTable> {
  if (!isRoot || caller.uid === 0) {
    const table = await backend.processes.scan({ terminals });
    const withSession = new Set(table.entries.map(({ terminal }) => terminal));
    if (!tellsEmpty || terminals.every(({ name }) => withSession.has(name))) return table;
  }
  return backend.processes.scan({ terminals, holders: true });
}

async function find(
  machine: Machine,
  target: Target | undefined,
  { onNotice }: ListOptions,
): Promise<{ access: Access; terminals: Terminal[] }> {
  if (!target) {
    const terminals = await machine.backend.naming.list();
    return { terminals, access: await machine.accessTo(terminals) };
  }
  const resolution = await machine.resolve({ target, purpose: 'look', onNotice });
  for (const { error } of resolution.missing) onNotice?.(error.message);
  return resolution;
}
