import { probesFor } from '../../backends/platforms.ts';
import { toOnptsError } from '../../core/errors.ts';
import type { HostFacts } from '../../core/host.ts';
import { VERSION } from '../../core/version.ts';
import { onEachMachine, type Reach } from '../fleet.ts';
import type { Machine } from '../machine.ts';
import type { CommonOptions } from '../options.ts';
import { fromError, passed, type Check } from './check.ts';
import { checkHelper, checkRelease } from './helper-checks.ts';
import { measure } from './measure/measure.ts';
import { prove } from './proof.ts';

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

const ROUTES = {
  native: 'native, through koffi',
  'local agent': 'the Perl agent, on this machine',
  'ssh agent': 'the Perl agent, over ssh',
};

export async function doctor(options: CommonOptions & Reach = {}): Promise<Diagnosis[]> {
  const outcomes = await onEachMachine(options, async (machine, local) => ({
    machine,
    checks: await examine(machine, local),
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

async function examine(machine: Machine, options: CommonOptions): Promise<Check[]> {
  const { backend, host } = machine;
  const { system, release, machine: processor, route } = host.facts;
  const blindSpots = await backend.processes.blindSpots();
  const privilege = await checkPrivilege(machine).catch((error: unknown) =>
    fromError('privilege', 'failed', toOnptsError(error)),
  );
  const checks = [
    passed('platform', `${system} ${release} on ${processor}`),
    passed('backend', backend.platform),
    passed('route', ROUTES[route]),
    ...blindSpots.map((detail): Check => ({ name: 'processes', status: 'warning', detail, remedy: null })),
    privilege,
  ];
  // HP-UX has no Node, and so no helper.
  if (machine.isRoot && backend.platform !== 'hpux') {
    checks.push(
      await checkHelper(machine, options).catch((error: unknown) =>
        fromError('helper', 'warning', toOnptsError(error)),
      ),
    );
  }
  const probes = await probesFor(backend);
  checks.push(...(await measure(backend, probes, options)));
  if (privilege.status === 'failed')
    return [...checks, { name: 'proof', status: 'failed', detail: 'not tried, for lack of privilege', remedy: null }];

  for (const kind of probes.ptyKinds) {
    const name = probes.ptyKinds.length > 1 ? `proof (${kind.name})` : 'proof';
    const onError = (error: unknown): Check =>
      fromError(name, kind.required ? 'failed' : 'warning', toOnptsError(error));
    checks.push(await prove(machine, kind, options).then((detail) => passed(name, detail), onError));
  }
  return checks;
}

async function checkPrivilege(machine: Machine): Promise<Check> {
  const route = await machine.openRoute(await machine.standAmong([]), []);
  await route.typist.close();
  const user = `uid ${machine.host.facts.uid}`;
  if (route.kind === 'helper') return checkRelease(machine, 'privilege', `${user}, through the helper`, route.release);
  return passed('privilege', route.kind === 'root' ? 'root' : `${user}, through passwordless sudo`);
}
