import { usageError, type ErrorReport } from '../../core/errors.ts';
import { parseTarget } from '../../core/targets/target.ts';
import { decodeBytes } from '../../core/text.ts';
import { onEachMachine, type HostOverride } from '../shared/fleet.ts';
import { mayBeSeveralHosts } from '../shared/hosts/host-list.ts';
import { chunksOf, toBytes } from '../shared/input.ts';
import { allResults } from '../shared/results.ts';
import { Spool } from '../shared/spool.ts';
import { mayMatchSeveral } from '../shared/type-into-targets.ts';
import { GatheredOutput } from './gathered-output.ts';
import { runOnMachine } from './run-on-machine.ts';
import type { RunOptions, RunResult } from './types.ts';

/** What the command line asks for besides. It is not part of the public interface. */
export interface OutputDestination {
  /** Both streams go to one place, so they can share a pipe and keep their order. */
  isMerged?: boolean;
  /** Nobody is watching, so standard error is kept free of hints. */
  isUnattended?: boolean;
}

/** A status other than 0 is a result. If onpts fails at any target it rejects, with every result on the error. */
export async function run(
  targetText: string | number,
  commandText: string | Uint8Array,
  options: RunOptions & HostOverride & OutputDestination = {},
): Promise<{ results: RunResult[] }> {
  const target = parseTarget(String(targetText));
  const command = decodeBytes(toBytes(commandText));
  if (command.trim() === '') throw usageError('Name a command to run, as in "onpts run 2 make test".');
  if (command.includes('\0')) throw usageError('The command holds a NUL byte, which no shell can take.');
  if (options.onOutput !== undefined && typeof options.onOutput !== 'function')
    throw usageError('onOutput must be a function.');
  const gathered = new GatheredOutput();
  const onOutput = options.onOutput ?? gathered.add.bind(gathered);
  const source = options.input === undefined ? undefined : chunksOf(options.input);
  const hasOneReader = !mayBeSeveralHosts(options.host) && !mayMatchSeveral(target, options);
  const spool = source && !hasOneReader ? new Spool(source) : undefined;

  const outcomes = await onEachMachine(options, async (machine, local) => {
    const host = machine.host.name;
    const ran = await runOnMachine(
      machine,
      {
        target,
        command,
        isMerged: options.isMerged,
        tty: options.tty,
        readInput: source && (() => spool?.read() ?? source),
        isAttended: !options.isUnattended,
        write: (name, { stream, bytes }) => onOutput(bytes, { host, name, stream }),
      },
      local,
    );
    return ran.map((result) => ({ ...result, ...gathered.of(result) }));
  }).finally(() => spool?.close());
  return allResults(outcomes, notRun);
}

/** The result for a failure that came before any terminal was known. */
export function notRun(host: string | null, error: ErrorReport): RunResult {
  return { host, name: null, route: null, bytesTyped: 0, error, status: null, stdout: '', stderr: '' };
}
