// onpts(1), from the commands that oclif finds in dist/.
import { Config, type Command } from '@oclif/core';
import { spellingsOf } from '../src/cli/command-line.ts';
import { TARGETS, usageOf } from '../src/cli/help.ts';
import { PACKAGE_DIRECTORY, PACKAGE_GROUP, SETUP_DIRECTORY } from '../src/helper/locations.ts';
import { PACKAGE_DROP_IN, SETUP_DROP_IN } from '../src/setup/drop-ins.ts';

type Term = [term: string, meaning: string];

const DESCRIPTION = [
  'onpts types into a terminal that is already running, as if at its keyboard. Every byte arrives, in order, or the exit status says how many did. The exception is a terminal in line mode that already holds a long unfinished line, which the kernel hides.',
  'Selectors never match your own terminal. If cmd:, cwd: or file: matches several, onpts lists them and types nothing, unless --each is given. A terminal in line mode with echo off is taken for a password prompt: selectors and comma lists skip it.',
];

const SECURITY = [
  'Nobody types into their own terminal. Root may type into any other. Anyone else must own the terminal, and every process that can receive what is typed there must have their user id, only their groups and no extra privilege. That is whoever has it as controlling terminal, holds it open, descends from one that does, or is behind a relay that runs there. When in doubt about this terminal, onpts refuses. The check is repeated while it types.',
  'Nothing is setuid and there is no daemon. The routes master, tmux, kitty and neovim use only the access that the caller has. Other terminals of ordinary users take a helper that sudo runs. It writes a record to syslog before the first byte, and never the text.',
  'No check sees a cached sudo password on the target, an ssh or docker client whose far end is a root shell, or typed-ahead bytes that a later program reads. Without the helper none sees a root process that only holds the terminal open. On HP-UX none sees saved ids, supplementary groups or privileges.',
];

const ENVIRONMENT: Term[] = [
  ['ONPTS_SSH', 'A shell command that replaces ssh.'],
  ['ONPTS_HPUX_TIOCSTI', 'The number of TIOCSTI on HP-UX, in hex. It is proved before it is used.'],
  ['NO_COLOR', 'Turns colour off.'],
];

const FILES: Term[] = [
  [`${SETUP_DIRECTORY}, /etc/sudoers.d/${SETUP_DROP_IN}`, 'The helper and the rule that onpts setup installs.'],
  [
    `${PACKAGE_DIRECTORY}, /etc/sudoers.d/${PACKAGE_DROP_IN}`,
    `What the packages install. Their rule grants the group ${PACKAGE_GROUP}.`,
  ],
  ['/etc/sudoers.onpts, /etc/sudoers.onpts-package', 'Defaults that only the original sudo reads.'],
];

export async function manualPage(): Promise<string> {
  const config = await Config.load({ root: process.cwd(), userPlugins: false });
  const commands = config.commands.filter(({ hidden }) => !hidden);
  const statuses = new Map<string, string[]>();
  for (const { id, exitStatuses } of commands.filter((command) => command.exitStatuses)) {
    const text = terms(Object.entries(exitStatuses as Record<string, string>));
    statuses.set(text, [...(statuses.get(text) ?? []), id]);
  }
  const options = commands.flatMap(({ flags }) => Object.values(flags).map((flag) => terms([termOf(flag)])));
  const examples = commands.flatMap(
    (command) => (command.examples ?? []) as Record<'command' | 'description', string>[],
  );

  const sections = {
    NAME: 'onpts \\- type into a terminal that is already running',
    SYNOPSIS: ['[OPTIONS] TARGET [TEXT...]', ...commands.map(usageOf)]
      .map((usage) => `\\fBonpts\\fR ${escape(usage)}`)
      .join('\n.br\n'),
    DESCRIPTION: paragraphs(DESCRIPTION),
    TARGETS: terms(Object.entries(TARGETS)),
    COMMANDS: commands.map(describe).join('\n'),
    OPTIONS: [...new Set(options)].join('\n'),
    'EXIT STATUS': [...statuses].map(([text, ids]) => `.SS ${ids.join(', ')}\n${text}`).join('\n'),
    EXAMPLES: terms(examples.map(({ command, description }) => [command, description])),
    SECURITY: paragraphs(SECURITY),
    ENVIRONMENT: terms(ENVIRONMENT),
    FILES: terms(FILES),
    'SEE ALSO': '\\fBsudo\\fR(8), \\fBssh\\fR(1), \\fBtmux\\fR(1)',
  };
  const body = Object.entries(sections).map(([title, text]) => `.SH "${title}"\n${text}\n`);
  return `.TH ONPTS 1 "" "onpts ${config.version}" "User Commands"\n.nh\n.ad l\n${body.join('')}`;
}

function describe({ id, summary = '', description, flags }: Command.Cached): string {
  const names = Object.keys(flags).map((name) => `--${name}`);
  const accepted = names.length > 0 ? [`Options: ${names.join(' ')}`] : [];
  return `.SS ${id}\n${paragraphs([summary, ...(description?.split('\n\n') ?? []), ...accepted])}`;
}

function termOf(flag: Command.Flag.Cached): Term {
  const value = flag.type === 'option' ? ` ${String(flag.helpValue)}` : '';
  return [spellingsOf(flag).join(', ') + value, flag.summary ?? flag.description ?? ''];
}

function paragraphs(texts: string[]): string {
  return texts.map(escape).join('\n.PP\n');
}

function terms(entries: Term[]): string {
  return entries.map(([term, text]) => `.TP\n\\fB${escape(term)}\\fR\n${escape(text)}`).join('\n');
}

function escape(text: string): string {
  return text
    .replaceAll('\\', '\\e')
    .replaceAll('-', '\\-')
    .replaceAll("'", '\\(aq')
    .replaceAll('"', '\\(dq')
    .replace(/^\./, '\\&.');
}
