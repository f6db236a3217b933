export interface OptionDefinition {
  summary: string;
  char?: string;
  /** The name of its value, if it takes one. */
  value?: string;
  repeats?: true;
}

/** Each option's one definition, for parsing, help, the manual page and completion. */
export const OPTIONS = {
  'no-newline': { char: 'n', summary: 'Type no line feed after TEXT.' },
  enter: { summary: 'End with the Enter key (CR), a moment after the text was read, for full-screen programs.' },
  'no-stdin': { summary: 'Leave standard input alone, as in a "while read" loop or under ssh.' },
  paste: { summary: 'Wrap TEXT and standard input in one bracketed paste.' },
  clear: { summary: 'Discard a half-typed line first.' },
  expect: { value: 'NAME', summary: 'Type only if that program is in the foreground.' },
  wait: { summary: 'Return when the command typed has finished.' },
  timeout: { value: 'SECONDS', summary: 'Bound any wait.' },
  delay: { value: 'MS', summary: 'Pause between characters.' },
  each: { summary: 'Type into every match of cmd:, cwd: or file:.' },
  force: { summary: 'Type into password prompts too. It never overrides the policy.' },
  'dry-run': { summary: 'Decide and report, but change and type nothing.' },
  json: { summary: 'Print JSON.' },
  as: { value: 'USER', summary: "Root only: act under that user's policy." },
  host: { char: 'H', value: 'HOST[,HOST...]', repeats: true, summary: 'Act on those hosts, over ssh.' },
  user: { value: 'NAME', repeats: true, summary: 'Grant this user.' },
  group: { value: 'NAME', repeats: true, summary: 'Grant the members of this group.' },
  everyone: { summary: 'Grant every user.' },
  remove: { summary: 'Undo all that setup did.' },
  help: { char: 'h', summary: 'Show help.' },
} as const satisfies Record<string, OptionDefinition>;

export type OptionName = keyof typeof OPTIONS;

export type Flags = {
  [Name in OptionName]?: (typeof OPTIONS)[Name] extends { repeats: true }
    ? string[]
    : (typeof OPTIONS)[Name] extends { value: string }
      ? string
      : boolean;
};

export function definitionOf(name: OptionName): OptionDefinition {
  return OPTIONS[name];
}

export function spellingsOf(name: OptionName): string[] {
  const { char } = definitionOf(name);
  return char === undefined ? [`--${name}`] : [`-${char}`, `--${name}`];
}

export function optionSpelled(word: string): OptionName | undefined {
  return (Object.keys(OPTIONS) as OptionName[]).find((name) => spellingsOf(name).includes(word));
}
