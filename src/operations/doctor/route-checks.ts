import type { PtyKind } from '../../backends/shared/probes.ts';
import type { Backend } from '../../core/backend.ts';
import { toOnptsError, type OnptsError, type RouteName } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { ProcessTree } from '../../core/occupants.ts';
import type { BlindSpot } from '../../core/policy.ts';
import { describeBlindSpots } from '../../core/refusals.ts';
import type { EmulatorName } from '../../emulators/emulator.ts';
import { routesFor } from '../../routes/chooser.ts';
import { startHelper } from '../../routes/helper/start-helper.ts';
import { noRouteError } from '../../routes/no-route.ts';
import { isObstacle } from '../../routes/route.ts';
import type { Machine } from '../shared/machine.ts';
import type { CommonOptions } from '../shared/options.ts';
import { fromError, passed, type Check } from './check.ts';
import { isInstalled, readerInEmulator, readerOnPty, type EchoProcess } from './echo-process.ts';
import { checkRelease } from './helper-checks.ts';
import { prove, type Proof } from './proof.ts';
import { checkScreens } from './screen-checks.ts';

type RouteResult = { route: RouteName } & (
  { proof: Proof; error?: undefined } | { proof?: undefined; error: OnptsError }
);

const REACH: Record<RouteName | EmulatorName, string> = {
  root: 'every terminal',
  helper: 'all of your terminals',
  sudo: "all of this login's terminals",
  master: 'terminals whose emulator you may debug',
  tmux: 'the panes of your own tmux servers',
  kitty: 'the windows of your own kittys that have a socket',
  neovim: 'the terminals inside your own neovims',
};
const PRIVILEGED: RouteName[] = ['root', 'helper', 'sudo'];
const WITHOUT_ROOT = 'Without root, the policy cannot see a process of another user that only holds a terminal open.';

/** Tries each route that can apply here. The proof that counts is by the first one that is available, as for a send. */
export async function checkRoutes(machine: Machine, kinds: PtyKind[], options: CommonOptions): Promise<Check[]> {
  const { backend, host } = machine;
  const attempt = (route: RouteName, kind: PtyKind | undefined): Promise<RouteResult> =>
    startReader(host, route, kind)
      .then((reader) => prove(machine, reader, route, options))
      .then(
        (proof) => ({ route, proof }),
        (error: unknown) => ({ route, error: toOnptsError(error) }),
      );

  const trials: RouteResult[] = [];
  for (const route of routesFor(await machine.accessTo([]))) {
    if (await isWorthTrying(backend, route)) trials.push(await attempt(route, kinds[0]));
  }
  const taken = trials.find(({ error }) => !error || !isObstacle(error));
  const privileged = trials.filter(({ route }) => PRIVILEGED.includes(route));
  const hasPrivilege = taken !== undefined && privileged.includes(taken);
  const unseen = await blindSpots(machine, taken?.proof);

  const checks = [
    ...(unseen.length > 0 ? [warning('processes', describeBlindSpots(unseen))] : []),
    ...(taken && !hasPrivilege && !machine.isRoot ? [warning('processes', WITHOUT_ROOT)] : []),
    hasPrivilege
      ? await describePrivilege(machine, taken.route, options).catch((error: unknown) =>
          fromError('privilege', 'warning', toOnptsError(error)),
        )
      : fromError('privilege', taken ? 'warning' : 'failed', await lackOfPrivilege(machine, privileged)),
    ...trials.map(({ route, error }) =>
      error
        ? { ...fromError(`route ${route}`, 'warning', error), remedy: null }
        : passed(`route ${route}`, `proved; it reaches ${REACH[route]}`),
    ),
    ...(await checkScreens(machine, options)),
  ];
  if (!taken) return [...checks, { name: 'proof', status: 'failed', detail: 'no route is available', remedy: null }];

  for (const [index, kind] of kinds.slice(0, hasPrivilege ? undefined : 1).entries()) {
    const name = kinds.length > 1 ? `proof (${kind.name})` : 'proof';
    const { proof, error } = index === 0 ? taken : await attempt(taken.route, kind);
    checks.push(proof ? passed(name, proof.detail) : fromError(name, kind.required ? 'failed' : 'warning', error));
  }
  return checks;
}

/** kitty cannot be tried without opening a window on the user's desktop. The check of screens asks those that run. */
async function isWorthTrying(backend: Backend, route: RouteName | EmulatorName): Promise<boolean> {
  if (route === 'master') return backend.masterWriter !== undefined;
  if (route === 'neovim') return backend.describeServer !== undefined && (await isInstalled(backend.host, route));
  return route !== 'kitty';
}

function startReader(host: Host, route: RouteName | EmulatorName, kind: PtyKind | undefined): Promise<EchoProcess> {
  if (route === 'tmux' || route === 'neovim') return readerInEmulator(host, route);
  return kind ? readerOnPty(host, kind) : readerInEmulator(host, 'tmux');
}

function warning(name: string, detail: string): Check {
  return { name, status: 'warning', detail, remedy: null };
}

/** An ordinary user learns of them from the helper. */
async function blindSpots({ backend, isRoot }: Machine, proof: Proof | undefined): Promise<BlindSpot[]> {
  if (!isRoot) return proof?.blindSpots ?? [];
  return new ProcessTree((await backend.processes.scan({ terminals: [], holders: true })).entries).withheld;
}

async function describePrivilege(machine: Machine, route: RouteName, options: CommonOptions): Promise<Check> {
  const user = `uid ${machine.host.facts.uid}`;
  if (route !== 'helper') return passed('privilege', route === 'root' ? 'root' : `${user}, through passwordless sudo`);
  const helper = await startHelper(machine.host, options);
  await helper.close();
  return checkRelease(machine, 'privilege', `${user}, through the helper`, helper.release);
}

function lackOfPrivilege({ backend }: Machine, trials: RouteResult[]): Promise<OnptsError> {
  return noRouteError(backend, new Map(trials.flatMap(({ route, error }) => (error ? [[route, error]] : []))));
}
