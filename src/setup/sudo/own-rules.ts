// A user cannot read sudo's files, but a grant lets them list their own rules without a password.
import type { Host } from '../../core/host.ts';
import type { Account } from '../accounts.ts';
import { rule, type Ruling } from './ruling.ts';
import { parseListing, type Entry } from './syntax.ts';

export interface OwnRules {
  entries: Entry[];
  /** What sudo has to say about its files. */
  complaints: string;
}

/** With `group`, as they would be for a login that has that group too. */
export async function listOwnRules(host: Host, sudo: string, group?: string): Promise<OwnRules> {
  const command = [sudo, '-n', '-l'];
  const { stdout, stderr } = await host.run(group === undefined ? command : ['sg', group, '-c', command.join(' ')]);
  return { entries: parseListing(stdout.toString()), complaints: stderr };
}

export function rulingIn({ entries }: OwnRules, account: Account, launcher: string): Ruling {
  return rule(entries, { account, hostName: '', launcher });
}
