import { COMMAND_NAMES, COMMANDS, type CommandName } from './commands.ts';
import { definitionOf, optionSpelled, type Flags } from './options.ts';

export interface CommandLine {
  command: CommandName;
  /** False if the line names no command, which means `send`. */
  isNamed: boolean;
  /** The options, with their values. */
  options: string[];
  operands: string[];
}

/** Separates options from operands before any parser sees them, since a parser would find options in the text. */
export function splitArguments(words: string[]): CommandLine {
  const line: CommandLine = { command: 'send', isNamed: false, options: [], operands: [] };
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const named = line.isNamed ? undefined : COMMAND_NAMES.find((name) => name === word);
    if (word === '--') line.operands.push(...rest.splice(0));
    else if (/^-./s.test(word)) line.options.push(word, ...rest.splice(0, takesNextWord(word) ? 1 : 0));
    else if (named) Object.assign(line, { command: named, isNamed: true });
    else line.operands = [...line.operands, word, ...(COMMANDS[line.command].takesText ? rest.splice(0) : [])];
  }
  return line;
}

function takesNextWord(word: string): boolean {
  // In a cluster such as -nH, the first option that takes a value takes the rest of the word, if there is any.
  const spellings = word.startsWith('--') ? [word] : Array.from(word.slice(1), (char) => `-${char}`);
  const takesValue = (spelling: string): boolean => {
    const name = optionSpelled(spelling);
    return name !== undefined && definitionOf(name).value !== undefined;
  };
  return spellings.findIndex(takesValue) === spellings.length - 1;
}

/** The flags of a line that spells each option out in the plainest way. Null for any other, which oclif has to parse. */
export function plainFlags({ command, options }: CommandLine): Flags | null {
  const flags: Record<string, boolean | string | string[]> = {};
  const rest = [...options];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const name = optionSpelled(word);
    if (name === undefined || name === 'help' || name in flags || !COMMANDS[command].options.includes(name))
      return null;
    const { value, repeats } = definitionOf(name);
    const given = value === undefined || rest.shift();
    if (given === undefined || (given !== true && /^(-|$)/.test(given))) return null;
    flags[name] = repeats ? [String(given)] : given;
  }
  return flags;
}
