import { OnptsError, usageError } from './errors.ts';
import type { Host } from './host.ts';
import type { Caller } from './policy.ts';
import { lastLine, quoted } from './text.ts';

export type Account = Caller & { name?: string; gid: number };

/** The groups of the host's own process, with those of its account. */
export async function lookUpSelf(host: Host): Promise<Caller> {
  const { name, uid, groups } = await lookUpAccount(host);
  const account = name === undefined ? undefined : await lookUpAccount(host, name).catch(() => undefined);
  return { uid, groups: [...groups, ...(account?.uid === uid ? account.groups : [])] };
}

/** An account's ids, from `id` so that directory services count. With no name, those of the host's own process. */
export async function lookUpAccount(host: Host, wanted?: string): Promise<Account> {
  if (wanted !== undefined && !/^[^\0-][^\0]*$/.test(wanted))
    throw usageError(`${quoted(wanted)} is not an account name.`);
  const names = wanted === undefined ? [] : [wanted];
  const { status, stdout, stderr } = await host.run(['id', ...names]);
  if (status !== 0 && status !== 127 && names[0]) throw usageError(`There is no user ${quoted(names[0])}.`);

  // Every system prints "uid=1(a) gid=2(b)", but illumos and HP-UX may leave the groups to -G.
  const line = stdout.toString();
  const [, uid, name, gid] = /^uid=(\d+)(?:\((.*?)\))? gid=(\d+)/.exec(line) ?? [];
  if (uid === undefined || gid === undefined)
    throw new OnptsError('SYSTEM_ERROR', `Cannot look up the account: id failed (${lastLine(stderr)}).`);
  const listed = / groups=(.*)/.exec(line)?.[1]?.replace(/\([^)]*\)| context=.*/g, '');
  const words = (listed ?? (await host.run(['id', '-G', ...names])).stdout.toString()).split(/[\s,]+/);
  const groups = [gid, ...words.filter((word) => /^\d+$/.test(word))].map(Number);
  return { name, uid: Number(uid), gid: Number(gid), groups };
}

/** User names for display. A uid with no name is shown as its number. */
export async function userNames(host: Host, uids: number[]): Promise<(uid: number) => string> {
  const names = new Map<number, string>();
  const learn = (records: Buffer | undefined): void => {
    for (const [name, , uid] of (records?.toString().split('\n') ?? []).map((record) => record.split(':'))) {
      if (name && uid && !names.has(Number(uid))) names.set(Number(uid), name);
    }
  };
  learn((await host.readFiles(['/etc/passwd']))[0]?.value);
  const unknown = [...new Set(uids)].filter((uid) => !names.has(uid));
  if (unknown.length > 0) learn((await host.run(['getent', 'passwd', ...unknown.map(String)])).stdout);
  return (uid) => names.get(uid) ?? String(uid);
}
