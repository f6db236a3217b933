// Parses enough of sudoers(5) to name the line that decides a request. Only sudo itself says what is allowed.

export interface SourceLine {
  file: string;
  line: number;
}

export type AliasKind = 'User' | 'Runas' | 'Host' | 'Cmnd';

/** One command of a rule, with what it inherits from those before it. */
export interface CommandSpec {
  hosts: string[];
  /** Undefined where the rule names no target. */
  runAs: string[] | undefined;
  /** Of two opposite tags, the later one counts. */
  tags: string[];
  command: string;
}

export type Statement =
  | { kind: 'alias'; of: AliasKind; name: string; members: string[] }
  | { kind: 'defaults'; of: AliasKind | undefined; members: string[]; settings: string[] }
  | { kind: 'rule'; users: string[]; commands: CommandSpec[] }
  | { kind: 'include'; path: string; isDirectory: boolean };

/** An entry that comes from `sudo -l` has no place. */
export type Directive = Statement & { text: string; place?: SourceLine };

const WORD = String.raw`(?:!\s*)*(?:"[^"]*"|(?:\\.|[^\s,\\=])+)`;
const LIST = String.raw`${WORD}(?:\s*,\s*${WORD})*`;
const INCLUDE = /^(?:\s*@|#)include(dir)?\s+(?:"([^"]*)"|((?:\\.|\S)+))/;
const ALIAS = /^(User|Runas|Host|Cmnd|Cmd)_Alias\s+(.*)/;
const DEFAULTS = new RegExp(String.raw`^Defaults(?:([:>@!])\s*(${LIST}))?\s+(.*)`);
const RULE = new RegExp(String.raw`^(${LIST})\s+(.*)`);
const BEFORE_MORE_HOSTS = /(?<!\\):(?=[^=:()/]+=)/;
const COMMAND_SPEC = /^(?:\(([^):]*)[^)]*\)\s*)?(?:[A-Z_]+=\S+\s+)*((?:[A-Z_]+\s*:\s*)*)(.*)/;
const SCOPES: Record<string, AliasKind> = { ':': 'User', '>': 'Runas', '@': 'Host', '!': 'Cmnd' };

export function parseSudoers(text: string, file: string): Directive[] {
  const entries: Directive[] = [];
  let unfinished: { text: string; line: number } | undefined;
  text.split('\n').forEach((physical, index) => {
    const line = unfinished?.line ?? index + 1;
    const whole = `${unfinished?.text ?? ''}${INCLUDE.test(physical) ? physical : withoutComment(physical)}`.trim();
    unfinished = /(?<!\\)(\\\\)*\\$/.test(whole) ? { text: `${whole.slice(0, -1).trimEnd()} `, line } : undefined;
    if (unfinished) return;
    entries.push(...parseLine(whole).map((statement) => ({ ...statement, text: whole, place: { file, line } })));
  });
  return entries;
}

/** What `sudo -l` prints: the caller's own share of the rules, indented under headings, with long lines folded. */
export function parseListing(listing: string): Directive[] {
  return listing.split(/^(?=\S)/m).flatMap((section) => {
    const [heading = '', ...body] = section.split('\n');
    const items = body.join('\n').split(/^ {4}(?=\(|Defaults)/m);
    return items.flatMap((item) => {
      const text = item.replace(/\s+/g, ' ').trim();
      const prefix = text.startsWith('(') ? 'ALL ALL = ' : heading.startsWith('Matching Defaults') ? 'Defaults ' : '';
      return parseLine(prefix + text).map((statement) => ({ ...statement, text }));
    });
  });
}

/** Without its quotes and escapes. */
export function literal(word: string): string {
  if (word.startsWith('"')) return word.slice(1, -1);
  return word.replace(/\\(?:x([\da-f]{2})|(.))/gi, (_, hex: string | undefined, character: string) =>
    hex === undefined ? character : String.fromCharCode(parseInt(hex, 16)),
  );
}

function withoutComment(line: string): string {
  return /^(?:\\.?|"[^"]*"|#\d|[^#])*/.exec(line)?.[0] ?? '';
}

function parseLine(line: string): Statement[] {
  const [, directory, quotedPath, barePath] = INCLUDE.exec(line) ?? [];
  const path = quotedPath ?? (barePath && literal(barePath));
  if (path) return [{ kind: 'include', path, isDirectory: directory !== undefined }];

  const [, aliasKind, definitions] = ALIAS.exec(line) ?? [];
  if (definitions !== undefined) {
    const of = (aliasKind === 'Cmd' ? 'Cmnd' : aliasKind) as AliasKind;
    return assignments(definitions).map(([name, members]) => ({ kind: 'alias', of, name, members: items(members) }));
  }

  const [, scope = '', members = '', settings] = DEFAULTS.exec(line) ?? [];
  if (settings !== undefined)
    return [{ kind: 'defaults', of: SCOPES[scope], members: items(members), settings: items(settings) }];

  const [, users, rest = ''] = RULE.exec(line) ?? [];
  if (users === undefined) return [];
  return [{ kind: 'rule', users: items(users), commands: assignments(rest).flatMap(parseCommandSpecs) }];
}

/** "A = x : B = y" */
function assignments(text: string): [string, string][] {
  return text.split(BEFORE_MORE_HOSTS).flatMap((part) => {
    const [, left, right = ''] = /^([^=]+)=(.*)/.exec(part) ?? [];
    return left === undefined ? [] : [[left.trim(), right] satisfies [string, string]];
  });
}

function parseCommandSpecs([hosts, list]: [string, string]): CommandSpec[] {
  let runAs: string[] | undefined;
  let tags: string[] = [];
  return items(list).map((item) => {
    const [, targets, newTags = '', command = ''] = COMMAND_SPEC.exec(item) ?? [];
    if (targets !== undefined) runAs = items(targets);
    tags = [...tags, ...(newTags.match(/[A-Z_]+/g) ?? [])];
    return { hosts: items(hosts), runAs, tags, command };
  });
}

function items(list: string): string[] {
  return (list.match(/(?:\\.|"[^"]*"|\([^)]*\)|[^,])+/g) ?? []).map((item) => item.trim()).filter(Boolean);
}
