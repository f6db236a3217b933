import { accountOf, localPeople, membersOf, type Account } from './accounts.ts';
import type { DropIn } from './drop-ins.ts';
import { describeGrantee, lookUpGrantee, optionFor, type Grantee } from './grantees.ts';
import { setupCommand } from './setup-command.ts';
import type { SudoConfig } from './sudo-config.ts';
import { tryAccount, type Trial } from './trial.ts';

/** How one grant fares. Each problem is two lines: what is wrong, and what to do. */
export interface Examination {
  grantee: Grantee;
  /** The accounts that sudo ran the helper for. */
  provedAs: string[];
  problems: string[];
  /** sudo's rules keep it from every account that was tried. */
  isVoid: boolean;
}

export interface Thoroughness {
  /** Whether sudo is asked about this grant even if its rules look right. That takes a fifth of a second. */
  proves: (grantee: Grantee) => boolean;
  signal?: AbortSignal;
}

const MOST_MEMBERS = 20;

export async function examineGrants(sudoConfig: SudoConfig, dropIn: DropIn, how: Thoroughness): Promise<Examination[]> {
  const examinations: Examination[] = [];
  for (const grantee of dropIn.grantees) examinations.push(await examineGrant(sudoConfig, dropIn, grantee, how));
  return examinations;
}

/** Some of the accounts that a grant covers, with the user who ran sudo first. */
export async function accountsOf({ host }: SudoConfig, grantee: Grantee): Promise<Account[]> {
  if (grantee.kind === 'user') return [await accountOf(host, grantee.name)];
  const invoker = host.name === null ? (process.env.SUDO_USER ?? 'root') : 'root';
  const members = grantee.kind === 'group' ? await membersOf(host, grantee.name) : await localPeople(host);
  const names = [...new Set([invoker, ...members])].filter((name) => name !== 'root').slice(0, MOST_MEMBERS);
  // A group may still list an account that is gone.
  const accounts = await Promise.all(names.map((name) => accountOf(host, name).catch(() => undefined)));
  return accounts
    .filter((account) => account !== undefined)
    .filter(({ groups }) => grantee.kind !== 'group' || groups.some(({ name }) => name === grantee.name));
}

async function examineGrant(
  sudoConfig: SudoConfig,
  dropIn: DropIn,
  grantee: Grantee,
  how: Thoroughness,
): Promise<Examination> {
  const current = await lookUpGrantee(sudoConfig.host, grantee);
  if (!current) {
    const revoke = `${setupCommand(sudoConfig.host.name)} --revoke ${optionFor(grantee)}`;
    const problem = `A grant names ${describeGrantee(grantee)}, which this system does not know.\nIf it is gone, run: ${revoke}`;
    return { grantee, provedAs: [], problems: [problem], isVoid: false };
  }

  const trials: Trial[] = [];
  for (const account of await accountsOf(sudoConfig, current)) {
    const wantsProof =
      how.proves(grantee) && !trials.some(({ outcome }) => outcome === 'proved' || outcome === 'unclear');
    trials.push(await tryAccount(sudoConfig, dropIn, account, { wantsProof, signal: how.signal }));
  }
  // One line of sudoers may hit a whole group, and is named once.
  const firsts = trials.filter(({ cause }, index) => trials.findIndex((other) => other.cause === cause) === index);
  return {
    grantee,
    provedAs: trials.filter(({ outcome }) => outcome === 'proved').map(({ name }) => name),
    problems: firsts.flatMap(({ problem }) => problem ?? []),
    isVoid: trials.length > 0 && trials.every(({ outcome }) => outcome === 'stopped'),
  };
}
