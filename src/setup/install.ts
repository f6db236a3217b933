import { existsSync } from 'node:fs';
import { backendFor, localPlatform } from '../backends/platforms.ts';
import type { Backend } from '../core/backend.ts';
import { OnptsError, usageError } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { throwIfAborted } from '../core/time.ts';
import { launcherIn, PACKAGE_DIRECTORY, SETUP_DIRECTORY } from '../helper/locations.ts';
import { applyChanges, combined, isCurrent, type FileChanges } from './changes.ts';
import { readDropIn, type DropIn } from './drop-ins.ts';
import { verifyGrants, type GrantOutcome } from './verify-grants.ts';
import {
  describeGrantee,
  isSameGrantee,
  lookUpGrantee,
  optionFor,
  requireGrantee,
  withoutRepeats,
  type Grantee,
} from './grantees.ts';
import { helperFiles } from './helper-files.ts';
import { planDropIn } from './plan-drop-in.ts';
import { assertHelperStarts } from './try-helper.ts';
import { setupHelperPaths } from './remove.ts';
import { pathsIn, unsafePathProblem } from './root-files.ts';
import { assertRoot, withSetupLock, reportOf, type SetupOptions, type SetupReport } from './shared.ts';
import { requireSudoConfig, type SudoConfig } from './sudo-config.ts';
import { unreadDirectoryProblem } from './sudo/sudoers-files.ts';

/** Installs or upgrades the helper, and adds these grants to the existing ones. With none, it grants the user who ran sudo. */
export async function install(named: Grantee[], options: SetupOptions): Promise<SetupReport> {
  if (!options.dryRun) assertRoot(named.map(optionFor));
  return withSetupLock(options, async (host) => {
    const kernelWarnings = await checkKernel(await backendFor(host));
    const sudoConfig = await requireSudoConfig(host);
    // A package brings a helper of its own, which its upgrades keep current.
    const isPackaged = import.meta.dirname === PACKAGE_DIRECTORY && existsSync(launcherIn(PACKAGE_DIRECTORY));
    const directory = isPackaged ? PACKAGE_DIRECTORY : SETUP_DIRECTORY;
    const asked = await Promise.all(orInvoker(named).map((grantee) => requireGrantee(host, grantee)));
    const existing = await readDropIn(host, sudoConfig.directory, 'onpts');
    const grantees = withoutRepeats([...(await withPresentIds(host, existing.grantees)), ...asked]);
    const own = { ...existing, launcher: launcherIn(directory), grantees };
    const dropIns = [
      ...(grantees.length > 0 || existing.present.length > 0 ? [own] : []),
      ...sudoConfig.dropIns.filter(({ installer }) => isPackaged && installer === 'onpts-package'),
    ];
    if (dropIns.length === 0) throw usageError('Say whom to grant: --user NAME, --group NAME or --everyone.');
    assertSafe(sudoConfig, [directory, ...(isPackaged ? pathsIn(directory) : []), own.defaultsDirectory]);

    const plan = combined([
      isPackaged ? { written: [], removed: setupHelperPaths() } : planHelper(),
      ...(await Promise.all(dropIns.map((dropIn) => planDropIn(host, dropIn)))),
    ]);
    const granted = grantees.map(describeGrantee);
    if (options.dryRun) return reportOf(plan, { granted, warnings: kernelWarnings });
    const outcomes = await applyChanges(plan, () => verify(host, dropIns, asked, options.signal));
    return reportOf(plan, {
      granted,
      provedAs: [...new Set(outcomes.flatMap(({ provedAs }) => provedAs))],
      warnings: [...kernelWarnings, ...new Set(outcomes.flatMap(({ problems }) => problems))],
    });
  });
}

/**
 * Throws where a helper could never type. A container that lacks the privilege now only earns a warning, since it may
 * be the build of an image that will run with it.
 */
export async function checkKernel({ injector, system }: Backend): Promise<string[]> {
  const obstacle = await injector.obstacle();
  if (!obstacle) return [];
  if (system.containersCanType) return [`The helper cannot type here yet. ${obstacle.message}`];
  throw new OnptsError(
    'KERNEL_REFUSED',
    `The helper could not type here, so nothing was changed. ${obstacle.message}\nRun your programs inside tmux: the route tmux reaches your own panes without set-up.`,
  );
}

function orInvoker(named: Grantee[]): Grantee[] {
  const { SUDO_USER: name = '' } = process.env;
  return named.length > 0 || name === '' || name === 'root' ? named : [{ kind: 'user', name }];
}

/** Updates the ids of grants by id. One that cannot be looked up stays, since a directory service may be down. */
function withPresentIds(host: Host, grantees: Grantee[]): Promise<Grantee[]> {
  const update = async (grantee: Grantee): Promise<Grantee> =>
    ('id' in grantee ? await lookUpGrantee(host, grantee) : undefined) ?? grantee;
  return Promise.all(grantees.map(update));
}

function assertSafe({ sudoers, directory }: SudoConfig, paths: string[]): void {
  const problem = unsafePathProblem(paths) ?? unreadDirectoryProblem(sudoers, directory);
  if (problem !== undefined) throw new OnptsError('UNSUPPORTED', problem);
}

function planHelper(): FileChanges {
  const files = helperFiles(localPlatform());
  const stale = pathsIn(SETUP_DIRECTORY).filter((path) => !files.some((file) => file.path === path));
  // Files of different releases do not work together, so if one is out of date, all are written.
  return { written: files.every(isCurrent) ? [] : files, removed: stale };
}

/** A new grant has to work. A problem with an older one is only a warning. */
async function verify(host: Host, dropIns: DropIn[], asked: Grantee[], signal?: AbortSignal): Promise<GrantOutcome[]> {
  for (const launcher of new Set(dropIns.map((dropIn) => dropIn.launcher))) await assertHelperStarts(launcher, signal);
  const sudoConfig = await requireSudoConfig(host);
  const isAsked = (grantee: Grantee): boolean => asked.some((other) => isSameGrantee(grantee, other));
  const outcomes: GrantOutcome[] = [];
  for (const dropIn of sudoConfig.dropIns.filter(({ installer }) =>
    dropIns.some((other) => other.installer === installer),
  )) {
    const proves = (grantee: Grantee): boolean =>
      asked.length > 0 ? isAsked(grantee) : grantee === dropIn.grantees[0];
    outcomes.push(...(await verifyGrants(sudoConfig, dropIn, { proves, signal })));
  }
  throwIfAborted(signal);
  const [problem] = outcomes.find(({ grantee, isBlocked }) => isBlocked && isAsked(grantee))?.problems ?? [];
  if (problem !== undefined) throw new OnptsError('UNSUPPORTED', problem.replace('\n', ' Nothing was changed.\n'));
  return outcomes;
}
