import type { Terminal } from '../core/backend.ts';
import { OnptsError, usageError } from '../core/errors.ts';
import type { Standpoint } from '../core/inspection.ts';
import { compareNames, parseTarget, type Target } from '../core/targets/target.ts';
import { throwIfAborted } from '../core/time.ts';
import { onEachMachine, type Reach } from './fleet.ts';
import type { Machine } from './machine.ts';
import type { ListOptions } from './options.ts';
import { overview, type Sighting } from './overview.ts';
import type { TerminalInfo } from './terminal-info.ts';

export async function list(options: ListOptions & Reach = {}): Promise<TerminalInfo[]> {
  return (await sightings(options)).map(({ info }) => info);
}

/** The same with the verdicts as data. */
export async function sightings(options: ListOptions & Reach): Promise<Sighting[]> {
  if (typeof options !== 'object') throw usageError('list takes an object of options, as in list({ target: "idle" }).');
  const target = options.target === undefined ? undefined : parseTarget(String(options.target));

  const outcomes = await onEachMachine(options, async (machine, local) => {
    const { standpoint, terminals } = await find(machine, target, local);
    return overview(machine, standpoint, terminals.sort(compareNames), local);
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

async function find(
  machine: Machine,
  target: Target | undefined,
  { onNotice }: ListOptions,
): Promise<{ standpoint: Standpoint; terminals: Terminal[] }> {
  if (!target) {
    const terminals = await machine.backend.naming.list();
    return { terminals, standpoint: await machine.standAmong(terminals) };
  }
  const resolution = await machine.resolve({ target, purpose: 'look', onNotice });
  for (const { error } of resolution.missing) onNotice?.(error.message);
  return resolution;
}
