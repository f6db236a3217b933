import { usageError } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { printable, quoted } from '../core/text.ts';
import { findByName, type Database } from './accounts.ts';
import { shellWord } from './setup-command.ts';

/** As on the command line. */
export interface Names {
  users: string[];
  groups: string[];
  everyone: boolean;
}

/** `id` is there when sudoers cannot hold the name. */
export type Grantee = { kind: 'everyone' } | { kind: Database; name: string; id?: number };

const PORTABLE_NAME = /^[A-Za-z_][\w.-]*(\\[\w.-]+)?$/;
const RESERVED_WORD = /^(Defaults|ALL$|[A-Za-z]+_Alias$)/;

export function granteesNamed({ users, groups, everyone }: Names): Grantee[] {
  return [
    ...users.map((name): Grantee => ({ kind: 'user', name })),
    ...groups.map((name): Grantee => ({ kind: 'group', name })),
    ...(everyone ? [{ kind: 'everyone' } as const] : []),
  ];
}

/**
 * No quoting makes every name safe: sudo-rs 0.2.5 silently cuts a quoted one at its first unusual character, so that
 * "%domain users" grants the group "domain". Such an account is granted by its id, which every sudo reads alike.
 */
export function granteeFor(kind: Database, name: string, id: number): Grantee {
  return PORTABLE_NAME.test(name) && !RESERVED_WORD.test(name) ? { kind, name } : { kind, name, id };
}

/** The grantee with the name and id that the system has for it now. */
export async function lookUpGrantee(host: Host, grantee: Grantee): Promise<Grantee | undefined> {
  if (grantee.kind === 'everyone') return grantee;
  const found = await findByName(host, grantee.kind, grantee.name);
  return found && granteeFor(grantee.kind, found.name, found.id);
}

export async function requireGrantee(host: Host, grantee: Grantee): Promise<Grantee> {
  const found = await lookUpGrantee(host, grantee);
  if (found || grantee.kind === 'everyone') return found ?? grantee;
  throw usageError(`There is no ${grantee.kind} ${quoted(grantee.name)}.`);
}

export function isSameGrantee(one: Grantee, other: Grantee): boolean {
  return one.kind === other.kind && nameOf(one) === nameOf(other);
}

export function withoutRepeats(grantees: Grantee[]): Grantee[] {
  return grantees.filter((grantee, index) => grantees.findIndex((other) => isSameGrantee(grantee, other)) === index);
}

export function nameOf(grantee: Grantee): string | null {
  return grantee.kind === 'everyone' ? null : grantee.name;
}

export function describeGrantee(grantee: Grantee): string {
  if (grantee.kind === 'everyone') return 'everyone';
  return `${grantee.kind === 'group' ? 'the group ' : ''}${printable(grantee.name)}`;
}

/** The option of setup that names this grantee, ready to paste. */
export function optionFor(grantee: Grantee): string {
  return grantee.kind === 'everyone' ? '--everyone' : `--${grantee.kind} ${shellWord(grantee.name)}`;
}
