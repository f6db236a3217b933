import { backendFor } from '../backends/platforms.ts';
import { lookUpAccount } from '../core/accounts.ts';
import type { Host } from '../core/host.ts';
import { printable } from '../core/text.ts';

export interface NamedId {
  name: string;
  id: number;
}

/** What sudo matches its rules against. */
export interface SudoUser extends NamedId {
  gid: number;
  groups: NamedId[];
}

export type Database = 'user' | 'group';

/** Higher ones are the system's, such as nobody. */
const LAST_USER_UID = 59_999;

/** A user or group as the system spells it, which a directory service may do otherwise than it was asked. */
export async function findByName(host: Host, database: Database, name: string): Promise<NamedId | undefined> {
  if (!/^[^-]/.test(name) || printable(name) !== name) return undefined;
  // getent takes digits for an id, which may be somebody else's.
  if (/^\s*\+?\d+$/.test(name)) return (await records(host, database, [])).find((record) => record.name === name);
  return (await records(host, database, [name]))[0];
}

/** The account as a new login would get it. With no name, as the host's own process has it. */
export async function lookUpSudoUser(host: Host, name?: string): Promise<SudoUser> {
  const { uid, gid, groups } = await lookUpAccount(host, name);
  const [[user], named] = await Promise.all([
    records(host, 'user', [String(uid)]),
    records(host, 'group', [...new Set([gid, ...groups])].map(String)),
  ]);
  return { name: name ?? user?.name ?? String(uid), id: uid, gid, groups: named };
}

/** Those that can be had without listing a whole directory. */
export async function membersOf(host: Host, group: string): Promise<string[]> {
  const [[record], users] = await Promise.all([records(host, 'group', [group]), localUsers(host)]);
  const listed = record?.fourthField.split(',').filter(Boolean) ?? [];
  return [...listed, ...users.filter(({ fourthField }) => Number(fourthField) === record?.id).map(({ name }) => name)];
}

export async function localPeople(host: Host): Promise<string[]> {
  const [users, { system }] = await Promise.all([localUsers(host), backendFor(host)]);
  return users.filter(({ id }) => id >= system.firstUserUid && id <= LAST_USER_UID).map(({ name }) => name);
}

/** The fourth field is a user's primary gid, or a group's members. */
type DatabaseRecord = NamedId & { fourthField: string };

async function records(host: Host, database: Database, keys: string[]): Promise<DatabaseRecord[]> {
  return parseRecords((await host.run(['getent', database === 'user' ? 'passwd' : 'group', ...keys])).stdout);
}

async function localUsers(host: Host): Promise<DatabaseRecord[]> {
  return parseRecords((await host.readFiles(['/etc/passwd']))[0]?.value);
}

function parseRecords(text: Buffer | undefined): DatabaseRecord[] {
  return (text?.toString().split('\n') ?? []).flatMap((line) => {
    const [name, , id = '', fourthField = ''] = line.split(':');
    return name && /^\d+$/.test(id) ? [{ name, id: Number(id), fourthField }] : [];
  });
}
