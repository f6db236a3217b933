import { lookUpSudoUser, localPeople, membersOf, type SudoUser } from './accounts.ts';
import type { DropIn } from './drop-ins.ts';
import { describeGrantee, lookUpGrantee, optionFor, type Grantee } from './grantees.ts';
import { setupCommand } from './setup-command.ts';
import type { SudoConfig } from './sudo-config.ts';
import { verifyAccount, type AccountOutcome } from './verify-account.ts';

/** Whether one grant works. Each problem is two lines: what is wrong, and what to do. */
export interface GrantOutcome {
  grantee: Grantee;
  /** The accounts that sudo ran the helper for. */
  provedAs: string[];
  problems: string[];
  /** It fails for every account that was tried. */
  isBlocked: boolean;
}

export interface VerifyOptions {
  /** Whether sudo is asked about this grant even if its rules look right. That takes a fifth of a second. */
  proves: (grantee: Grantee) => boolean;
  signal?: AbortSignal;
}

const MOST_MEMBERS = 20;

export async function verifyGrants(
  sudoConfig: SudoConfig,
  dropIn: DropIn,
  options: VerifyOptions,
): Promise<GrantOutcome[]> {
  const outcomes: GrantOutcome[] = [];
  for (const grantee of dropIn.grantees) outcomes.push(await verifyGrant(sudoConfig, dropIn, grantee, options));
  return outcomes;
}

/** Some of the accounts that a grant covers, with the user who ran sudo first. */
export async function accountsOf({ host }: SudoConfig, grantee: Grantee): Promise<SudoUser[]> {
  if (grantee.kind === 'user') return [await lookUpSudoUser(host, grantee.name)];
  const invoker = host.name === null ? (process.env.SUDO_USER ?? 'root') : 'root';
  const members = grantee.kind === 'group' ? await membersOf(host, grantee.name) : await localPeople(host);
  const names = [...new Set([invoker, ...members])].filter((name) => name !== 'root').slice(0, MOST_MEMBERS);
  // A group may still list an account that is gone.
  const accounts = await Promise.all(names.map((name) => lookUpSudoUser(host, name).catch(() => undefined)));
  return accounts
    .filter((account) => account !== undefined)
    .filter(({ groups }) => grantee.kind !== 'group' || groups.some(({ name }) => name === grantee.name));
}

async function verifyGrant(
  sudoConfig: SudoConfig,
  dropIn: DropIn,
  grantee: Grantee,
  options: VerifyOptions,
): Promise<GrantOutcome> {
  const current = await lookUpGrantee(sudoConfig.host, grantee);
  if (!current) {
    const revoke = `${setupCommand(sudoConfig.host.name)} --revoke ${optionFor(grantee)}`;
    const problem = `A grant names ${describeGrantee(grantee)}, which this system does not know.\nIf it is gone, run: ${revoke}`;
    return { grantee, provedAs: [], problems: [problem], isBlocked: false };
  }

  const results: AccountOutcome[] = [];
  for (const account of await accountsOf(sudoConfig, current)) {
    const wantsProof =
      options.proves(grantee) && !results.some(({ outcome }) => outcome === 'proved' || outcome === 'unclear');
    results.push(await verifyAccount(sudoConfig, dropIn, account, { wantsProof, signal: options.signal }));
  }
  // One line of sudoers may hit a whole group, and is named once.
  const firsts = results.filter(({ cause }, index) => results.findIndex((other) => other.cause === cause) === index);
  return {
    grantee,
    provedAs: results.filter(({ outcome }) => outcome === 'proved').map(({ name }) => name),
    problems: firsts.flatMap(({ problem }) => problem ?? []),
    isBlocked: results.length > 0 && results.every(({ outcome }) => outcome === 'stopped'),
  };
}
