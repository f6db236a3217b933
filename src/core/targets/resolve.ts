import type { Backend, Terminal } from '../backend.ts';
import { OnptsError } from '../errors.ts';
import type { Access } from '../inspection.ts';
import { describeForeground, survey } from '../survey.ts';
import { printable } from '../text.ts';
import { compareNames, noMatchError, type Target, type TargetQuery } from './target.ts';

export interface Resolution {
  access: Access;
  terminals: Terminal[];
  /** Names in a comma list that no terminal has. */
  missing: { name: string; error: OnptsError }[];
}

export type { TargetQuery };

/** The BSD style, which HP-UX has, is a small letter and a number. Consoles and serial lines are named otherwise. */
const PTY_NAME = /^(pts\/|pty\/|tty[a-z][\da-f]+$)/;

/** The one way from a target to terminals. `accessTo` finds out which of them the caller sits at. */
export async function resolve(
  backend: Backend,
  query: TargetQuery,
  accessTo: (terminals: Terminal[]) => Promise<Access>,
): Promise<Resolution> {
  const { target, purpose } = query;
  if (target.kind === 'names') {
    const named = await findNamed(backend, target.spellings);
    return { ...named, access: await accessTo(named.terminals) };
  }

  const existing = (await backend.naming.list()).sort(compareNames);
  const access = await accessTo(existing);
  const others = existing.filter(({ name }) => !access.origin.ownTerminals.has(name));
  // Like a name, a pane may be the caller's own.
  const matches =
    target.kind === 'pane'
      ? ((await query.findPanes?.(access, target.value, existing)) ?? [])
      : await (await import('./selectors.ts')).select(access, { ...query, target }, others);
  if (matches.length === 0) throw noMatchError(target);

  // On a shared host, other people's editors should not make mine ambiguous.
  const mine = matches.filter(({ ownerUid }) => ownerUid === access.caller.uid);
  const terminals = purpose !== 'look' && access.caller.uid !== 0 && mine.length > 0 ? mine : matches;
  if (purpose === 'one' && 'value' in target && terminals.length > 1)
    throw await ambiguityError(backend, target, terminals);
  return { access, terminals, missing: [] };
}

async function findNamed(backend: Backend, spellings: string[]): Promise<Omit<Resolution, 'access'>> {
  const found = await Promise.all(spellings.map((spelling) => backend.naming.find(spelling)));
  const terminals = [
    ...new Map(found.flatMap((terminal) => (terminal ? [[terminal.name, terminal] as const] : []))).values(),
  ];
  const absent = spellings
    .filter((_, index) => !found[index])
    .map((spelling) => spelling.replace(/^\/dev\//, '').replace(/^0*(\d+)$/, 'pts/$1'));
  if (absent.length === 0) return { terminals, missing: [] };

  const existing = (await backend.naming.list()).sort(compareNames).map(({ name }) => name);
  const hint = existing.length > 0 ? `These exist: ${abridge(existing)}.` : 'None is open.';
  const errorFor = (names: string[]): OnptsError => {
    const others = names.filter((name) => !PTY_NAME.test(name));
    return new OnptsError(
      'NO_SUCH_TERMINAL',
      others.length === 0
        ? `No such terminal: ${names.join(', ')}. ${hint}`
        : `Only ptys can be targets, not ${others.join(', ')}. ${hint}\nOn a console or a serial line, start the program inside tmux or screen.`,
    );
  };
  if (terminals.length === 0) throw errorFor(absent);
  return { terminals, missing: absent.map((name) => ({ name, error: errorFor([name]) })) };
}

async function ambiguityError(backend: Backend, target: Target, terminals: Terminal[]): Promise<OnptsError> {
  const described = (await survey(backend, terminals)).map((activity) => {
    const program = activity.foreground?.[0]?.args?.join(' ') ?? describeForeground(activity);
    return `${activity.terminal.name} (${printable(program.slice(0, 40))})`;
  });
  return new OnptsError(
    'AMBIGUOUS_TARGET',
    `${printable(target.text)} matches ${terminals.length} terminals: ${abridge(described)}.\nName one, or add --each.`,
  );
}

function abridge(items: string[]): string {
  const most = 20;
  return items.slice(0, most).join(', ') + (items.length > most ? ` and ${items.length - most} more` : '');
}
