// What the .deb and the .rpm run once their files are in place. The argument is "install" or "upgrade".
import { mkdirSync } from 'node:fs';
import { LINUX } from '../backends/platforms.ts';
import { toReport } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { launcherIn, PACKAGE_DIRECTORY, PACKAGE_GROUP } from '../helper/locations.ts';
import { applyChanges } from './changes.ts';
import { INSTALLERS, readDropIn } from './drop-ins.ts';
import { verifyGrants } from './verify-grants.ts';
import { withoutRepeats, type Grantee } from './grantees.ts';
import { planDropIn } from './plan-drop-in.ts';
import { withSetupLock } from './shared.ts';
import { requireSudoConfig } from './sudo-config.ts';
import { unreadDirectoryProblem } from './sudo/sudoers-files.ts';

const [SUDOERS_DIRECTORY = ''] = LINUX.sudoersDirectories;
const LAUNCHER = launcherIn(PACKAGE_DIRECTORY);
const GROUP: Grantee = { kind: 'group', name: PACKAGE_GROUP };

/** Only a first install grants the group: an upgrade must not bring back what an admin took away. */
async function configure(host: Host, isFirst: boolean): Promise<void> {
  // Debian's sudo-rs does not bring it.
  mkdirSync(SUDOERS_DIRECTORY, { recursive: true, mode: 0o750 });
  for (const installer of INSTALLERS) {
    const dropIn = await readDropIn(host, SUDOERS_DIRECTORY, installer);
    const added = isFirst && installer === 'onpts-package' ? [GROUP] : [];
    // A helper that setup installed itself is not the package's business.
    if (dropIn.launcher !== LAUNCHER || dropIn.present.length + added.length === 0) continue;
    await planDropIn(host, { ...dropIn, grantees: withoutRepeats([...dropIn.grantees, ...added]) })
      .then((plan) => applyChanges(plan, () => undefined))
      .catch(warn);
  }

  const sudoConfig = await requireSudoConfig(host);
  const unread = unreadDirectoryProblem(sudoConfig.sudoers, sudoConfig.directory);
  if (unread !== undefined) return console.warn(`onpts: ${unread}`);
  for (const dropIn of sudoConfig.dropIns) {
    const outcomes = await verifyGrants(sudoConfig, dropIn, { proves: () => false });
    for (const problem of outcomes.flatMap(({ problems }) => problems)) console.warn(`onpts: ${problem}`);
  }
}

/** Root can use onpts whatever sudo makes of the grants, so nothing here fails the installation. */
function warn(error: unknown): void {
  console.warn(`onpts: ${toReport(error).message}`);
}

withSetupLock({ timeoutMs: 60_000 }, (host) => configure(host, process.argv[2] === 'install')).catch(warn);
