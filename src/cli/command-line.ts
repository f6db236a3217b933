// What oclif cannot do with a command line: a default command, options that end at TARGET, and bytes that are not UTF-8.
import { readFileSync } from 'node:fs';
import type { Command, Config } from '@oclif/core';
import { localPlatform } from '../backends/platforms.ts';
import { usageError } from '../core/errors.ts';
import { decodeBytes } from '../core/text.ts';
import { attempt } from '../hosts/native/files.ts';

export const DEFAULT_COMMAND = 'send';

export interface CommandLine {
  id: string;
  /** False if the line names no command, which means the default one. */
  isNamed: boolean;
  /** All words but the command's name. */
  argv: string[];
  /** The options, with their values. */
  options: string[];
  operands: string[];
}

export function splitCommandLine(config: Config, words: string[]): CommandLine {
  const line: CommandLine = { id: DEFAULT_COMMAND, isNamed: false, argv: words, options: [], operands: [] };
  const takesValue = (spelling: string): boolean => findFlag(config, line.id, spelling)?.type === 'option';
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--') line.operands = line.operands.concat(rest.splice(0));
    else if (/^-./s.test(word)) {
      // In a cluster such as -nH, the first option that takes a value takes the rest of the word, if there is any.
      const spellings = word.startsWith('--') ? [word] : Array.from(word.slice(1), (char) => `-${char}`);
      const needsNextWord = spellings.findIndex(takesValue) === spellings.length - 1;
      line.options.push(word, ...rest.splice(0, needsNextWord ? 1 : 0));
    } else if (!line.isNamed && config.findCommand(word)) {
      Object.assign(line, { id: word, isNamed: true, argv: [...line.options, ...rest] });
    } else {
      const text = config.findCommand(line.id)?.optionsEndAtTarget ? rest.splice(0) : [];
      line.operands = line.operands.concat(word, text);
    }
  }
  return line;
}

/** An option may stand before its command's name. So if that command lacks it, any command's counts, first with a value. */
export function findFlag({ commands }: Config, id: string, spelling: string): Command.Flag.Cached | undefined {
  const among = (owners: Command.Cached[]): Command.Flag.Cached[] =>
    owners.flatMap(({ flags }) => Object.values(flags)).filter((flag) => spellingsOf(flag).includes(spelling));
  const [own] = among(commands.filter((command) => command.id === id));
  return own ?? among(commands).find(({ type }) => type === 'option') ?? among(commands)[0];
}

export function spellingsOf({ name, char }: Command.Flag.Cached): string[] {
  return char === undefined ? [`--${name}`] : [`-${char}`, `--${name}`];
}

/** Restores the bytes that Node has replaced by U+FFFD, since they are not UTF-8. */
export function withRawBytes(words: string[], argumentsFile = attempt(localPlatform).value?.argumentsFile): string[] {
  const isDamaged = (word: string | Buffer): boolean => word.toString().includes('\ufffd');
  const damaged = words.filter(isDamaged);
  if (damaged.length === 0) return words;

  const all = argumentsFile === undefined ? '' : (attempt(() => readFileSync(argumentsFile, 'latin1')).value ?? '');
  const originals = all
    .split('\0')
    .map((word) => Buffer.from(word, 'latin1'))
    .filter(isDamaged)
    .slice(-damaged.length);
  if (damaged.some((word, index) => word !== originals[index]?.toString()))
    throw usageError('An argument is not UTF-8, and this system does not give its bytes. Pipe them in instead.');
  const restored = originals.map(decodeBytes).reverse();
  return words.map((word) => (isDamaged(word) ? (restored.pop() ?? word) : word));
}
