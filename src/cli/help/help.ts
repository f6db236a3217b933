import {
  allCommands,
  commandNamed,
  DEFAULT_COMMAND,
  spellingsOf,
  type Command,
  type Commands,
  type Entry,
  type Options,
} from '../definition.ts';
import { TARGETS } from './targets.ts';

const WIDTH = 80;
const INDENT = '  ';
/** A longer term has a line to itself. */
const WIDEST_TERM = 36;

/** The help of one command. Without a name, that of the default command with a list of all, since most users name none. */
export function help(commands: Commands, name?: string): string[] {
  const command = commandNamed(commands, name ?? DEFAULT_COMMAND);
  const isRoot = name === undefined;
  const usage = [usageOf(name ?? DEFAULT_COMMAND, command)];
  if (isRoot) usage.push('onpts COMMAND [OPTIONS] ...', 'onpts COMMAND --help', 'onpts --version');

  const sections = {
    USAGE: usage,
    EXAMPLES: table(command.examples),
    COMMANDS: table(isRoot ? allCommands(commands).map(([listed, { summary }]) => [listed, summary]) : []),
    DESCRIPTION: command.description.flatMap((text) => ['', ...wrap(text, WIDTH - INDENT.length)]).slice(1),
    TARGETS: table(command.operands.includes('TARGET') ? TARGETS : []),
    OPTIONS: table(optionEntries(command.options)),
    'EXIT STATUS': table(command.exitStatuses),
  };
  return [
    ...wrap(isRoot ? 'onpts types into a terminal that is already running.' : command.summary, WIDTH),
    ...Object.entries(sections).flatMap(([title, lines]) =>
      lines.length === 0 ? [] : ['', title, ...lines.map((line) => (INDENT + line).trimEnd())],
    ),
  ];
}

export function usageOf(name: string, { operands, options }: Command): string {
  const hasOptions = Object.keys(options).some((option) => option !== 'help');
  return ['onpts', name !== DEFAULT_COMMAND && name, hasOptions && '[OPTIONS]', operands].filter(Boolean).join(' ');
}

export function optionEntries(options: Options): Entry[] {
  return Object.entries(options).map(([name, option]) => [
    `${spellingsOf(name, option).join(', ')} ${option.value ?? ''}`.trim(),
    option.summary,
  ]);
}

function table(entries: Entry[]): string[] {
  const column = Math.max(...entries.map(({ 0: { length } }) => (length > WIDEST_TERM ? 0 : length))) + 2;
  return entries.flatMap(([term, text]) => {
    const lines = wrap(text, WIDTH - INDENT.length - column);
    const fits = term.length + 2 <= column;
    return [...(fits ? [] : [term]), ...lines.map((line, at) => (fits && at === 0 ? term : '').padEnd(column) + line)];
  });
}

function wrap(text: string, width: number): string[] {
  return text.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S+`, 'g')) ?? [];
}
