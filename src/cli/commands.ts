import type { OptionName } from './options.ts';

export interface CommandDefinition {
  summary: string;
  operands: string;
  /** Paragraphs. */
  description: string[];
  options: OptionName[];
  /** Its options end at TARGET, and every later word is taken as it is. */
  takesText?: true;
  examples: [command: string, purpose: string][];
}

const TYPING: OptionName[] = ['wait', 'timeout', 'each', 'dry-run', 'json', 'as', 'host', 'help'];
const LOOKING: OptionName[] = ['json', 'timeout', 'as', 'host', 'help'];

const DEFINITIONS = {
  send: {
    summary: 'Type text, then what is piped in.',
    operands: 'TARGET [TEXT...]',
    description: [
      'The word "send" may be left out. Options end at TARGET: every later word is text. The words are joined with one space, a line feed follows, and then come the bytes of standard input, unless that is a terminal. No escapes are interpreted.',
    ],
    options: ['no-newline', 'enter', 'no-stdin', 'paste', 'clear', 'expect', 'delay', 'force', ...TYPING],
    takesText: true,
    examples: [
      ['onpts 2 whoami', 'Run a command in the shell on pts/2.'],
      ["onpts file:notes.txt $'\\e:wqa'", 'Save and close the vim that has notes.txt open.'],
      ['pwd | onpts -n 2 "cd "', 'Type a word, and then what is piped in.'],
      ['onpts --wait --timeout 60 2 make', 'Run a command, and return when it has finished.'],
    ],
  },
  keys: {
    summary: 'Press named keys.',
    operands: 'TARGET KEY...',
    description: [
      'A KEY is a single character or, in any letter case, Enter, Escape, Tab, BTab, BSpace, Space, Up, Down, Left, Right, Home, End, Insert, Delete, PageUp, PageDown or F1 to F12. C- before it means Ctrl, M- means Alt and S- means Shift. An unknown name types nothing.',
    ],
    options: ['expect', 'delay', 'force', ...TYPING],
    takesText: true,
    examples: [
      ['onpts keys 2 C-c', 'Interrupt the program on pts/2.'],
      ['onpts keys 2 Up Enter', 'Run the last command again.'],
    ],
  },
  cd: {
    summary: 'Make shells follow to a directory.',
    operands: 'TARGET [DIR]',
    description: [
      'DIR is the current directory by default. Only a shell at its prompt is typed into. A half-typed line is discarded, and the name is quoted for that shell.',
    ],
    options: ['expect', ...TYPING],
    takesText: true,
    examples: [
      ['onpts cd idle', 'Bring all your idle shells here.'],
      ['onpts cd 2 /tmp', 'Send one shell to /tmp.'],
    ],
  },
  list: {
    summary: 'List terminals, what runs there, and whether you may type.',
    operands: '[TARGET]',
    description: ['It needs no privilege. A star marks your own terminal.'],
    options: LOOKING,
    examples: [
      ['onpts list', 'List the terminals of this machine.'],
      ['onpts list idle --json', 'Describe your idle shells to a script.'],
    ],
  },
  show: {
    summary: "Show one terminal's modes, processes and verdict.",
    operands: 'TARGET',
    description: ['It marks the foreground processes, and the process that causes a refusal.'],
    options: LOOKING,
    examples: [['onpts show 2', 'Find out why pts/2 is refused.']],
  },
  doctor: {
    summary: 'Check what works on this host, and prove it.',
    operands: '',
    description: [
      'It opens a pty of its own, types more than a queue holds, and reads that back. The exit status is 0 only if the proof held.',
    ],
    options: ['json', 'timeout', 'host', 'help'],
    examples: [
      ['onpts doctor', 'Check this machine.'],
      ['onpts doctor --json', 'Gather the facts for a bug report.'],
    ],
  },
  setup: {
    summary: 'Once, as root: let ordinary users type.',
    operands: '',
    description: [
      'It installs the helper and one sudoers rule. With no option it grants the user who ran sudo. Running it again adds users and upgrades the helper.',
    ],
    options: ['user', 'group', 'everyone', 'remove', 'dry-run', 'json', 'help'],
    examples: [
      ['sudo onpts setup', 'Grant yourself.'],
      ['sudo onpts setup --dry-run --group users', 'See what granting a group would write.'],
      ['sudo onpts setup --remove', 'Undo it all.'],
    ],
  },
  completion: {
    summary: 'Print the completion script for a shell.',
    operands: 'bash|zsh|fish',
    description: ['It completes commands, options, key names and live targets. The .deb and the .rpm install it.'],
    options: ['help'],
    examples: [['eval "$(onpts completion bash)"', 'Turn completion on, as in ~/.bashrc.']],
  },
} satisfies Record<string, CommandDefinition>;

export type CommandName = keyof typeof DEFINITIONS;

/** Each command's one definition, for parsing, help, the manual page and completion. */
export const COMMANDS: Record<CommandName, CommandDefinition> = DEFINITIONS;
export const COMMAND_NAMES = Object.keys(COMMANDS) as CommandName[];

export function usageOf(name: CommandName): string {
  return `${name === 'send' ? '[send]' : name} [OPTIONS] ${COMMANDS[name].operands}`.trim();
}

export const TARGETS: [form: string, meaning: string][] = [
  ['2, pts/2', 'that terminal; on HP-UX also pts/tb or ttyp3'],
  ['2,5,7', 'each of them'],
  ['cmd:vim', 'where that program is in the foreground'],
  ['pid:1234', 'the terminal of that process'],
  ['cwd:DIR', 'where the foreground program works in or below DIR'],
  ['file:PATH', 'where that file, or its vim swap file, is open'],
  ['all', 'all of your terminals but this one'],
  ['idle', 'those of them with a shell at its prompt'],
];

export const EXIT_STATUSES: [status: string, meaning: string][] = [
  ['0', 'Everything was typed.'],
  ['1', 'Nothing was typed: bad usage, no such terminal, denied.'],
  ['3', 'Part was typed: some bytes, or some targets.'],
  ['4', 'Everything was typed, and --wait timed out.'],
];
