// Showing grants, and taking single ones away.
import { usageError } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { printable } from '../core/text.ts';
import { lookUpSudoUser } from './accounts.ts';
import { applyChanges, combined } from './changes.ts';
import type { DropIn } from './drop-ins.ts';
import { describeGrantee, isSameGrantee, lookUpGrantee, nameOf, optionFor, type Grantee } from './grantees.ts';
import { planDropIn } from './plan-drop-in.ts';
import { assertRoot, withSetupLock, reportOf, type SetupOptions, type SetupReport } from './shared.ts';
import { setupCommand } from './setup-command.ts';
import { readSudoConfig, requireSudoConfig } from './sudo-config.ts';

export interface Grant {
  kind: Grantee['kind'];
  /** Null for everyone. */
  name: string | null;
  file: string;
}

export async function listGrants(options: SetupOptions): Promise<Grant[]> {
  assertRoot(['--list']);
  const sudoConfig = await withSetupLock(options, readSudoConfig);
  return (sudoConfig?.dropIns ?? []).flatMap(({ grantees, present, path }) =>
    grantees.map((grantee) => ({ kind: grantee.kind, name: nameOf(grantee), file: present.at(-1) ?? path })),
  );
}

/** The helper stays. A name without a grant is an error, since it may be a misspelling of one that has a grant. */
export async function revoke(named: Grantee[], options: SetupOptions): Promise<SetupReport> {
  if (named.length === 0) throw usageError('Say which grant to revoke: --user NAME, --group NAME or --everyone.');
  assertRoot(['--revoke', ...named.map(optionFor)]);
  return withSetupLock(options, async (host) => {
    const { dropIns } = await requireSudoConfig(host);
    const existing = dropIns.flatMap(({ grantees }) => grantees);
    const revoked = await Promise.all(named.map((grantee) => findGrant(host, grantee, existing)));
    const stays = (grantee: Grantee): boolean => !revoked.some((other) => isSameGrantee(grantee, other));
    const after = (dropIn: DropIn): DropIn => ({ ...dropIn, grantees: dropIn.grantees.filter(stays) });
    const changed = dropIns.filter(({ grantees }) => !grantees.every(stays)).map(after);

    const plan = combined(await Promise.all(changed.map((dropIn) => planDropIn(host, dropIn))));
    const remarks = await Promise.all(revoked.map((grantee) => stillCovered(host, grantee, existing.filter(stays))));
    if (!options.dryRun) await applyChanges(plan, () => undefined);
    const own = dropIns.find(({ installer }) => installer === 'onpts');
    return reportOf(plan, {
      granted: own?.grantees.filter(stays).map(describeGrantee) ?? [],
      revoked: revoked.map(describeGrantee),
      warnings: remarks.filter((remark) => remark !== undefined),
    });
  });
}

/** The account need not exist any more. */
async function findGrant(host: Host, named: Grantee, existing: Grantee[]): Promise<Grantee> {
  const spellings = [named, (await lookUpGrantee(host, named)) ?? named];
  const found = existing.find((grantee) => spellings.some((spelling) => isSameGrantee(spelling, grantee)));
  if (found) return found;
  const remedy = (await stillCovered(host, named, existing))?.replace('\n', ' ');
  const advice = remedy ?? `To see those that stand, run: ${setupCommand(null)} --list`;
  throw usageError(`There is no grant to ${describeGrantee(named)}, so nothing was changed.\n${advice}`);
}

async function stillCovered(host: Host, grantee: Grantee, existing: Grantee[]): Promise<string | undefined> {
  if (grantee.kind === 'everyone') return undefined;
  const account = grantee.kind === 'user' ? await lookUpSudoUser(host, grantee.name).catch(() => undefined) : undefined;
  const cover = existing.find(
    (other) =>
      other.kind === 'everyone' || (other.kind === 'group' && account?.groups.some(({ name }) => name === other.name)),
  );
  if (!cover) return undefined;
  const command = `${setupCommand(null)} --revoke ${optionFor(cover)}`;
  return `The grant to ${describeGrantee(cover)} covers ${printable(grantee.name)}.\nTo take that away, run: ${command}`;
}
