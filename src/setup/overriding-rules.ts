import { dirname } from 'node:path';
import { printable } from '../core/text.ts';
import { launcherIn, SETUP_DIRECTORY } from '../helper/locations.ts';
import { accountsOf } from './examine.ts';
import { dropInPaths } from './layout.ts';
import { remedyFor } from './remedies.ts';
import type { SudoConfig } from './sudo-config.ts';
import { describeLine } from './sudo/obstacles.ts';
import { includeOf } from './sudo/policy-files.ts';
import { rule } from './sudo/ruling.ts';
import type { Entry } from './sudo/syntax.ts';

/** Before anything is set up: the rules that sudo reads after the place of a grant, and that would override one. */
export async function overridingRules(sudoConfig: SudoConfig): Promise<string[]> {
  const { policy, directory } = sudoConfig;
  const { entries = [], hostName } = policy;
  const include = includeOf(policy, directory);
  if (!include) return [];
  const { path } = dropInPaths(directory, 'onpts');
  const isBeforeGrant = ({ place }: Entry, index: number): boolean =>
    index <= entries.indexOf(include) || (dirname(place?.file ?? '') === directory && (place?.file ?? '') < path);
  const later = entries.filter((entry, index) => entry.kind !== 'rule' || !isBeforeGrant(entry, index));
  if (!later.some(({ kind }) => kind === 'rule')) return [];

  const launcher = launcherIn(SETUP_DIRECTORY);
  const problems = new Map<Entry, string>();
  for (const account of await accountsOf(sudoConfig, { kind: 'everyone' })) {
    const entry = rule(later, { account, hostName, launcher }).overriddenBy;
    if (!entry || problems.has(entry)) continue;
    const problem = `${describeLine(entry)} would override a grant to ${printable(account.name)}.`;
    problems.set(entry, `${problem}\n${remedyFor({ entry }, sudoConfig, launcher)}`);
  }
  return [...problems.values()];
}
