// onpts(1), from the definitions that --help uses.
import { allCommands } from '../src/cli/definition.ts';
import { optionEntries, usageOf } from '../src/cli/help/help.ts';
import { TARGETS } from '../src/cli/help/targets.ts';
import { VERSION } from '../src/core/version.ts';
import { PACKAGE_DIRECTORY, PACKAGE_GROUP, SETUP_DIRECTORY } from '../src/helper/locations.ts';
import { PACKAGE_DROP_IN, SETUP_DROP_IN } from '../src/setup/layout.ts';
import { loadCommands } from './commands.js';

const DESCRIPTION = [
  'onpts types into a terminal that is already running, as if at its keyboard. Every byte arrives, in order, or the exit status says how many did. The exception is a terminal in line mode that already holds a long unfinished line, which the kernel hides.',
  'Selectors never match your own terminal. If cmd:, cwd: or file: matches several, onpts lists them and types nothing, unless --each is given. A terminal in line mode with echo off is taken for a password prompt: selectors and comma lists skip it.',
];

const SECURITY = [
  'Nobody types into their own terminal. Root may type into any other. Anyone else must own the terminal, and every process that can receive what is typed there must have their user id, only their groups and no extra privilege. That is whoever has it as controlling terminal, holds it open, descends from one that does, or is behind a relay that runs there. When in doubt about this terminal, onpts refuses. The check is repeated while it types.',
  'Nothing is setuid and there is no daemon. The routes master and tmux use only the access that the caller has. Other terminals of ordinary users take a helper that sudo runs. It writes a record to syslog before the first byte, and never the text.',
  'No check sees a cached sudo password on the target, an ssh or docker client whose far end is a root shell, or typed-ahead bytes that a later program reads. Without the helper none sees a root process that only holds the terminal open. On HP-UX none sees saved ids, supplementary groups or privileges.',
];

const ENVIRONMENT = [
  ['ONPTS_SSH', 'A shell command that replaces ssh.'],
  ['ONPTS_HPUX_TIOCSTI', 'The number of TIOCSTI on HP-UX, in hex. It is proved before it is used.'],
  ['NO_COLOR', 'Turns colour off.'],
];

const FILES = [
  [`${SETUP_DIRECTORY}, /etc/sudoers.d/${SETUP_DROP_IN}`, 'The helper and the rule that onpts setup installs.'],
  [
    `${PACKAGE_DIRECTORY}, /etc/sudoers.d/${PACKAGE_DROP_IN}`,
    `What the packages install. Their rule grants the group ${PACKAGE_GROUP}.`,
  ],
  ['/etc/sudoers.onpts, /etc/sudoers.onpts-package', 'Defaults that only the original sudo reads.'],
];

const escape = (text) =>
  text
    .replaceAll('\\', '\\e')
    .replaceAll('-', '\\-')
    .replaceAll("'", '\\(aq')
    .replaceAll('"', '\\(dq')
    .replace(/^\./, '\\&.');
const paragraphs = (texts) => texts.map(escape).join('\n.PP\n');
const terms = (entries) => entries.map(([term, text]) => `.TP\n\\fB${escape(term)}\\fR\n${escape(text)}`).join('\n');

export async function manualPage() {
  const commands = allCommands(await loadCommands());
  const describe = ([name, { summary, description, options }]) => {
    const accepted = `Options: ${Object.keys(options)
      .map((option) => `--${option}`)
      .join(' ')}`;
    return `.SS ${name}\n${paragraphs([summary, ...description, accepted])}`;
  };
  const options = new Map(
    commands.flatMap(([, command]) => optionEntries(command.options)).map((entry) => [entry.join(), entry]),
  );
  const statuses = [...new Set(commands.map(([, { exitStatuses }]) => exitStatuses))].map((entries) => {
    const names = commands.filter(([, { exitStatuses }]) => exitStatuses === entries).map(([name]) => name);
    return `.SS ${names.join(', ')}\n${terms(entries)}`;
  });
  const sections = {
    NAME: 'onpts \\- type into a terminal that is already running',
    SYNOPSIS: commands.map((entry) => escape(usageOf(...entry)).replace('onpts', '\\fBonpts\\fR')).join('\n.br\n'),
    DESCRIPTION: paragraphs(DESCRIPTION),
    TARGETS: terms(TARGETS),
    COMMANDS: commands.map(describe).join('\n'),
    OPTIONS: terms([...options.values(), ['--version', 'Print the version.']]),
    'EXIT STATUS': statuses.join('\n'),
    EXAMPLES: terms(commands.flatMap(([, { examples }]) => examples)),
    SECURITY: paragraphs(SECURITY),
    ENVIRONMENT: terms(ENVIRONMENT),
    FILES: terms(FILES),
    'SEE ALSO': '\\fBsudo\\fR(8), \\fBssh\\fR(1), \\fBtmux\\fR(1)',
  };
  const body = Object.entries(sections).map(([title, text]) => `.SH "${title}"\n${text}\n`);
  return `.TH ONPTS 1 "" "onpts ${VERSION}" "User Commands"\n.nh\n.ad l\n${body.join('')}`;
}
