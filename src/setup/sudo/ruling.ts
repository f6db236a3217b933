import type { Host } from '../../core/host.ts';
import type { SudoUser } from '../accounts.ts';
import { literal, parseListing, type AliasKind, type Directive } from './syntax.ts';

export interface SudoRequest {
  account: SudoUser;
  hostName: string;
  launcher: string;
}

/** What the rules say to one account that wants to run the helper as root. */
export interface Ruling {
  /** Some rule names the helper itself, whether or not it wins. */
  isGranted: boolean;
  /** The last rule that matches, if it refuses or wants a password. */
  overriddenBy: Directive | undefined;
  /** The line that leaves a flag such as "log_input" on, by a Default or by the winning rule's tag. */
  switchedOnBy(flag: string): Directive | undefined;
}

const ROOT: SudoUser = { name: 'root', id: 0, gid: 0, groups: [{ name: 'root', id: 0 }] };
/** The tags that switch a flag on and off. */
const TAGS: Record<string, string[] | undefined> = {
  authenticate: ['PASSWD', 'NOPASSWD'],
  noexec: ['NOEXEC', 'EXEC'],
  intercept: ['INTERCEPT', 'NOINTERCEPT'],
  log_input: ['LOG_INPUT', 'NOLOG_INPUT'],
  log_stdin: ['LOG_INPUT', 'NOLOG_INPUT'],
};
/** log_input sets and clears log_stdin too. */
const SET_WITH: Record<string, string | undefined> = { log_stdin: 'log_input' };

export function applyRules(entries: Directive[], request: SudoRequest): Ruling {
  const match = matcherFor(entries, request);
  const matches = entries.flatMap((entry) =>
    entry.kind === 'rule' && match('User', entry.users)
      ? entry.commands
          .filter(({ hosts, runAs = ['root'] }) => match('Host', hosts) && match('Runas', runAs))
          .map(({ command, tags }) => ({ entry, command, tags, allows: match('Cmnd', [command]) }))
          .filter(({ allows }) => allows !== undefined)
      : [],
  );
  const winner = matches.at(-1);

  // Defaults for a command are applied after all the others, wherever they stand.
  const defaults = entries
    .filter((entry) => entry.kind === 'defaults')
    .filter(({ of, members }) => of === undefined || match(of, members))
    .sort((one, other) => Number(one.of === 'Cmnd') - Number(other.of === 'Cmnd'));

  function stateOf(flag: string): { isOn: boolean; entry: Directive } | undefined {
    const tag = winner?.tags.findLast((candidate) => TAGS[flag]?.includes(candidate));
    if (winner && tag !== undefined) return { isOn: tag === TAGS[flag]?.[0], entry: winner.entry };
    return defaults
      .flatMap((entry) => entry.settings.map((setting) => ({ ...negation(setting.replace(/\s*=.*/, '')), entry })))
      .filter(({ word }) => word === flag || word === SET_WITH[flag])
      .map(({ isNegated, entry }) => ({ isOn: !isNegated, entry }))
      .at(-1);
  }

  return {
    isGranted: matches.some(({ command }) => command.split(' ')[0] === request.launcher),
    overriddenBy: winner?.allows && stateOf('authenticate')?.isOn === false ? undefined : winner?.entry,
    switchedOnBy: (flag) => [stateOf(flag)].find((state) => state?.isOn)?.entry,
  };
}

export interface OwnRules {
  entries: Directive[];
  /** What sudo has to say about its files. */
  complaints: string;
}

/**
 * A user cannot read sudo's files, but a grant lets them list their own rules without a password. With `group`, it
 * lists them for a login that has that group too. That takes sg, without which the list is empty.
 */
export async function listOwnRules(host: Host, sudo: string, group?: string): Promise<OwnRules> {
  const command = [sudo, '-n', '-l'];
  const { stdout, stderr } = await host.run(group === undefined ? command : ['sg', group, '-c', command.join(' ')]);
  return { entries: parseListing(stdout.toString()), complaints: stderr };
}

export function rulingIn({ entries }: OwnRules, account: SudoUser, launcher: string): Ruling {
  return applyRules(entries, { account, hostName: '', launcher });
}

/** Whether a list includes the request (true), excludes it (false) or does not mention it. */
type Matcher = (kind: AliasKind, list: string[]) => boolean | undefined;

function matcherFor(entries: Directive[], { account, hostName, launcher }: SudoRequest): Matcher {
  const aliases = entries.filter((entry) => entry.kind === 'alias');
  const tests: Record<AliasKind, (word: string) => boolean> = {
    User: (word) => isAccount(literal(word), account),
    Runas: (word) => isAccount(literal(word), ROOT),
    Host: (word) => [hostName, hostName.replace(/\..*/, '')].some((name) => fitsGlob(word, name, 'i')),
    Cmnd: (word) => isCommand(word, launcher),
  };

  function match(kind: AliasKind, list: string[], expanding: string[] = []): boolean | undefined {
    for (const { word, isNegated } of list.map(negation).reverse()) {
      const alias = aliases.find(({ of, name }) => of === kind && name === word && !expanding.includes(name));
      const found = alias
        ? match(kind, alias.members, [...expanding, word])
        : word === 'ALL' || tests[kind](word) || undefined;
      if (found !== undefined) return found !== isNegated;
    }
    return undefined;
  }
  return match;
}

function negation(item: string): { word: string; isNegated: boolean } {
  const word = item.replace(/^[!\s]+/, '');
  return { word, isNegated: item.slice(0, item.length - word.length).split('!').length % 2 === 0 };
}

/** Netgroups and the groups of a plugin are not looked up, and match nobody. */
function isAccount(word: string, account: SudoUser): boolean {
  const wanted = word.replace(/^%/, '').toLowerCase();
  const candidates = word.startsWith('%') ? account.groups : [account];
  return candidates.some(({ name, id }) => wanted === name.toLowerCase() || wanted === `#${id}`);
}

function isCommand(word: string, launcher: string): boolean {
  const [path = '', ...args] = word.split(/\s+/);
  if (!['', '""', '*'].includes(args.join(' '))) return false;
  return fitsGlob(path.endsWith('/') ? `${path}*` : path, launcher, '');
}

function fitsGlob(pattern: string, text: string, flags: string): boolean {
  const source = pattern.replace(/\[!?[\w-]+\]|\W/g, (part) => {
    if (part.length > 1) return part.replace('!', '^');
    return part === '*' ? '[^/]*' : part === '?' ? '[^/]' : `\\${part}`;
  });
  try {
    return new RegExp(`^${source}$`, flags).test(text);
  } catch {
    // A range that runs backwards matches nothing.
    return false;
  }
}
