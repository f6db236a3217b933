import {
  commandNamed,
  DEFAULT_COMMAND,
  optionSpelled,
  type Command,
  type Commands,
  type Flags,
  type OptionDefinition,
} from '../definition.ts';

export interface CommandLine {
  command: string;
  /** False if the line names no command, which means the default one. */
  isNamed: boolean;
  /** The options, with their values. */
  options: string[];
  operands: string[];
}

/** Separates options from operands before any parser sees them, since a parser would find options in the text. */
export function splitArguments(commands: Commands, words: string[]): CommandLine {
  const line: CommandLine = { command: DEFAULT_COMMAND, isNamed: false, options: [], operands: [] };
  const takesValue = (spelling: string): boolean => findOption(commands, line.command, spelling)?.value !== undefined;
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--') line.operands.push(...rest.splice(0));
    else if (/^-./s.test(word)) {
      // In a cluster such as -nH, the first option that takes a value takes the rest of the word, if there is any.
      const spellings = word.startsWith('--') ? [word] : Array.from(word.slice(1), (char) => `-${char}`);
      line.options.push(word, ...rest.splice(0, spellings.findIndex(takesValue) === spellings.length - 1 ? 1 : 0));
    } else if (!line.isNamed && Object.hasOwn(commands, word)) Object.assign(line, { command: word, isNamed: true });
    else {
      const text = commandNamed(commands, line.command).takesText ? rest.splice(0) : [];
      line.operands = [...line.operands, word, ...text];
    }
  }
  return line;
}

/** An option may come before its command's name, so the other commands are asked after the likely one. */
export function findOption(commands: Commands, likely: string, spelling: string): OptionDefinition | undefined {
  for (const name of [likely, ...Object.keys(commands)]) {
    const found = optionSpelled(commandNamed(commands, name), spelling);
    if (found) return found[1];
  }
  return undefined;
}

/** The flags of a line that spells each option out in the plainest way. Null for any other, which oclif has to parse. */
export function plainFlags(command: Command, options: string[]): Flags | null {
  const flags: Flags = {};
  const rest = [...options];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [name, definition] = optionSpelled(command, word) ?? [];
    if (name === undefined || name in flags) return null;
    const given = definition?.value === undefined || rest.shift();
    if (given === undefined || (given !== true && /^(-|$)/.test(given))) return null;
    flags[name] = definition?.repeats ? [String(given)] : given;
  }
  return flags;
}
