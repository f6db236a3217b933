// Showing grants, and taking single ones away.
import { usageError } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { printable } from '../core/text.ts';
import { accountOf } from './accounts.ts';
import { carryOut, combined } from './changes.ts';
import type { DropIn } from './drop-ins.ts';
import { describeGrantee, isSameGrantee, lookUpGrantee, nameOf, optionFor, type Grantee } from './grantees.ts';
import { planDropIn } from './plan-drop-in.ts';
import { assertRoot, exclusively, reportOf, requireSite, type SetupOptions, type SetupReport } from './session.ts';
import { setupCommand } from './setup-command.ts';
import { readSudoConfig } from './sudo-config.ts';

export interface StandingGrant {
  kind: Grantee['kind'];
  /** Null for everyone. */
  name: string | null;
  file: string;
}

export async function listGrants(options: SetupOptions): Promise<StandingGrant[]> {
  assertRoot(['--list']);
  const sudoConfig = await exclusively(options, readSudoConfig);
  return (sudoConfig?.dropIns ?? []).flatMap(({ grantees, present, path }) =>
    grantees.map((grantee) => ({ kind: grantee.kind, name: nameOf(grantee), file: present.at(-1) ?? path })),
  );
}

/** It leaves the helper as it is. A name that holds no grant is an error, since it may be a slip for one that does. */
export async function revoke(named: Grantee[], options: SetupOptions): Promise<SetupReport> {
  if (named.length === 0) throw usageError('Say which grant to revoke: --user NAME, --group NAME or --everyone.');
  assertRoot(['--revoke', ...named.map(optionFor)]);
  return exclusively(options, async (host) => {
    const { dropIns } = await requireSite(host);
    const standing = dropIns.flatMap(({ grantees }) => grantees);
    const revoked = await Promise.all(named.map((grantee) => findGrant(host, grantee, standing)));
    const stays = (grantee: Grantee): boolean => !revoked.some((other) => isSameGrantee(grantee, other));
    const after = (dropIn: DropIn): DropIn => ({ ...dropIn, grantees: dropIn.grantees.filter(stays) });
    const changed = dropIns.filter(({ grantees }) => !grantees.every(stays)).map(after);

    const plan = combined(await Promise.all(changed.map((dropIn) => planDropIn(host, dropIn))));
    const remarks = await Promise.all(revoked.map((grantee) => stillCovered(host, grantee, standing.filter(stays))));
    if (!options.dryRun) await carryOut(plan, () => Promise.resolve());
    const own = dropIns.find(({ owner }) => owner === 'onpts');
    return reportOf(plan, {
      granted: own?.grantees.filter(stays).map(describeGrantee) ?? [],
      revoked: revoked.map(describeGrantee),
      warnings: remarks.filter((remark) => remark !== undefined),
    });
  });
}

/** The account need not exist any more. */
async function findGrant(host: Host, named: Grantee, standing: Grantee[]): Promise<Grantee> {
  const spellings = [named, (await lookUpGrantee(host, named)) ?? named];
  const found = standing.find((grantee) => spellings.some((spelling) => isSameGrantee(spelling, grantee)));
  if (found) return found;
  const remedy = (await stillCovered(host, named, standing))?.replace('\n', ' ');
  const advice = remedy ?? `To see those that stand, run: ${setupCommand(null)} --list`;
  throw usageError(`There is no grant to ${describeGrantee(named)}, so nothing was changed.\n${advice}`);
}

async function stillCovered(host: Host, grantee: Grantee, standing: Grantee[]): Promise<string | undefined> {
  if (grantee.kind === 'everyone') return undefined;
  const account = grantee.kind === 'user' ? await accountOf(host, grantee.name).catch(() => undefined) : undefined;
  const cover = standing.find(
    (other) =>
      other.kind === 'everyone' || (other.kind === 'group' && account?.groups.some(({ name }) => name === other.name)),
  );
  if (!cover) return undefined;
  const command = `${setupCommand(null)} --revoke ${optionFor(cover)}`;
  return `The grant to ${describeGrantee(cover)} covers ${printable(grantee.name)}.\nTo take that away, run: ${command}`;
}
