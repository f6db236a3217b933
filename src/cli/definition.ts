export interface OptionDefinition {
  summary: string;
  char?: string;
  /** The name of its value, if it takes one. */
  value?: string;
  /** The values that completion offers. */
  choices?: readonly string[];
  repeats?: true;
}

/** By their long names. */
export type Options = Record<string, OptionDefinition>;

export type FlagsOf<Defined extends Options> = {
  [Name in keyof Defined]?: Defined[Name] extends { repeats: true }
    ? string[]
    : Defined[Name] extends { value: string }
      ? string
      : boolean;
};

export type Flags = Record<string, boolean | string | string[] | undefined>;
export type Entry = [term: string, meaning: string];

/** All of one command. Parsing, help, the manual page and completion work from it. */
export interface Command<Defined extends Options = Options> {
  /** Help lists the commands in this order. */
  position: number;
  summary: string;
  operands: string;
  /** Paragraphs. */
  description: string[];
  /** Command lines with their purposes, the common case first. */
  examples: Entry[];
  options: Defined;
  /** Its options end at TARGET, and every later word is taken as it is. */
  takesText?: true;
  exitStatuses: Entry[];
  /** The exit status when `perform` throws or the line is malformed, if that is not 1. */
  failureStatus?: number;
  /** What completion offers for an operand other than TARGET. */
  complete?(): Entry[];
  /** Resolves to the exit status. */
  perform(flags: FlagsOf<Defined>, operands: string[]): Promise<number>;
}

/** Each is loaded when it is asked for, since start-up time counts. */
export type Commands = Record<string, () => Command>;

/** The command of a line that names none. */
export const DEFAULT_COMMAND = 'send';

const HELP: OptionDefinition = { char: 'h', summary: 'Show help.' };

export function defineCommand<const Defined extends Options>(command: Command<Defined>): Command {
  return { ...command, options: { ...command.options, help: HELP } };
}

export function commandNamed(commands: Commands, name: string): Command {
  const load = commands[name];
  if (!load) throw new Error(`There is no command ${name}`);
  return load();
}

export function allCommands(commands: Commands): [name: string, command: Command][] {
  return Object.keys(commands)
    .map((name): [string, Command] => [name, commandNamed(commands, name)])
    .sort(([, a], [, b]) => a.position - b.position);
}

export function spellingsOf(name: string, { char }: OptionDefinition): string[] {
  return char === undefined ? [`--${name}`] : [`-${char}`, `--${name}`];
}

export function optionSpelled({ options }: Command, word: string): [name: string, OptionDefinition] | undefined {
  return Object.entries(options).find((option) => spellingsOf(...option).includes(word));
}
