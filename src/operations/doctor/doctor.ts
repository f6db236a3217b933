import { probesFor } from '../../backends/platforms.ts';
import { toOnptsError } from '../../core/errors.ts';
import type { HostFacts } from '../../core/host.ts';
import { VERSION } from '../../core/version.ts';
import { onEachMachine, type HostOverride } from '../shared/fleet.ts';
import type { Machine } from '../shared/machine.ts';
import type { CommonOptions } from '../shared/options.ts';
import { fromError, passed, warning, type Check } from './check.ts';
import { checkGrants } from './grant-checks.ts';
import { checkAudit, checkHelper } from './helper-checks.ts';
import { measure } from './measure/measure.ts';
import { checkRoutes } from './route-checks.ts';

export interface Diagnosis {
  host: string | null;
  /** No check failed, so the proof held. */
  ok: boolean;
  version: string;
  node: string;
  /** Both null if the host was not reached. */
  backend: string | null;
  facts: HostFacts | null;
  checks: Check[];
}

/** The check of how system calls are made. Its name in JSON is older than the routes. */
const CALLS_CHECK = 'route';

const CALLS = {
  native: 'native, through koffi',
  'local agent': 'the Perl agent, on this machine',
  'ssh agent': 'the Perl agent, over ssh',
};

export async function doctor(options: CommonOptions & HostOverride = {}): Promise<Diagnosis[]> {
  const outcomes = await onEachMachine(options, async (machine, local) => ({
    machine,
    checks: await checkMachine(machine, local),
  }));
  return outcomes.map(({ host, value, error }) => {
    const checks = value?.checks ?? [fromError('host', 'failed', toOnptsError(error))];
    return {
      host,
      ok: checks.every(({ status }) => status !== 'failed'),
      version: VERSION,
      node: process.version,
      backend: value?.machine.backend.platform ?? null,
      facts: value?.machine.host.facts ?? null,
      checks,
    };
  });
}

async function checkMachine(machine: Machine, options: CommonOptions): Promise<Check[]> {
  const { backend, host } = machine;
  const { system, release, machine: processor, route: calls } = host.facts;
  const blindSpots = await backend.processes.blindSpots();
  const probes = await probesFor(backend);
  const doubt = await probes.doubt?.();
  const checks = [
    passed('platform', `${system} ${release} on ${processor}`),
    doubt === undefined ? passed('backend', backend.platform) : warning('backend', doubt),
    passed(CALLS_CHECK, CALLS[calls]),
    ...(await measure(backend, probes, options)),
    ...blindSpots.map((detail) => warning('processes', detail)),
  ];
  if (backend.system.supportsHelper) {
    const onError = (error: unknown): Check => fromError('helper', 'warning', toOnptsError(error));
    if (machine.isRoot) checks.push(await checkHelper(machine, options).catch(onError));
    checks.push(...(await checkGrants(machine, options)), ...(await checkAudit(machine)));
  }
  return [...checks, ...(await checkRoutes(machine, probes.ptyKinds, options))];
}
