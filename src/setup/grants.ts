import { isPlainAccountName } from '../core/accounts.ts';
import { usageError } from '../core/errors.ts';
import { quoted } from '../core/text.ts';
import { runChild, SYSTEM_ENV } from '../hosts/child.ts';
import { EVERYONE, granteeFor } from './layout.ts';

export interface Grants {
  users: string[];
  groups: string[];
  everyone: boolean;
}

/** Checks the names, and spells them for sudoers. */
export async function granteesOf({ users, groups, everyone }: Grants): Promise<string[]> {
  const named = [...users.map((name) => ['user', name] as const), ...groups.map((name) => ['group', name] as const)];
  for (const [kind, name] of named) {
    if (!isPlainAccountName(name)) throw usageError(`${quoted(name)} is not a plain ${kind} name.`);
    const { status } = await runChild(['getent', kind === 'user' ? 'passwd' : 'group', name], SYSTEM_ENV);
    if (status !== 0) throw usageError(`There is no ${kind} ${quoted(name)}.`);
  }
  return [...named.map(([kind, name]) => granteeFor(kind, name)), ...(everyone ? [EVERYONE] : [])];
}

export function describeGrantee(grantee: string): string {
  return grantee === EVERYONE ? 'everyone' : grantee.replaceAll('"', '').replace(/^%/, 'the group ');
}
