import { COMMAND_NAMES, COMMANDS, EXIT_STATUSES, TARGETS } from './commands.ts';
import { definitionOf, spellingsOf } from './options.ts';

const WIDTH = 80;

/** One page for the whole tool, since most users never name a command. */
export function rootHelp(): string[] {
  const options = COMMANDS.send.options.map((name): [string, string] => {
    const { value, summary } = definitionOf(name);
    return [`${spellingsOf(name).join(', ')} ${value?.replace(/\[.*/, '') ?? ''}`.trim(), summary];
  });
  return [
    'onpts types into a terminal that is already running.',
    '',
    'USAGE',
    '  onpts [OPTIONS] TARGET [TEXT...]    Every word after TARGET is text.',
    '  onpts COMMAND ...                   Each command has its own --help.',
    '  onpts --version',
    ...section(
      'COMMANDS',
      COMMAND_NAMES.map((name) => [name, COMMANDS[name].summary]),
    ),
    ...section('TARGETS', TARGETS),
    ...section('OPTIONS', options),
    ...section('EXAMPLES', COMMANDS.send.examples),
    ...section('EXIT STATUS', EXIT_STATUSES),
  ];
}

function section(title: string, entries: [string, string][]): string[] {
  const indent = Math.max(...entries.map(([term]) => term.length)) + 4;
  const wrap = new RegExp(`\\S.{0,${WIDTH - indent - 1}}(?= |$)`, 'g');
  const lines = entries.flatMap(([term, text]) =>
    (text.match(wrap) ?? []).map((line, index) => `  ${index === 0 ? term : ''}`.padEnd(indent) + line),
  );
  return ['', title, ...lines];
}
