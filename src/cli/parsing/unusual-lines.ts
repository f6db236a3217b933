import { createRequire } from 'node:module';
import { usageError, type OnptsError } from '../../core/errors.ts';
import { nearest } from '../../core/suggest.ts';
import { TARGET_FORMS } from '../../core/targets/target.ts';
import { printable, quoted } from '../../core/text.ts';
import { commandNamed, type Commands, type Flags } from '../definition.ts';
import { findOption, type CommandLine } from './arguments.ts';
import type * as OclifParser from './oclif-parser.ts';

export async function parseWithOclif(commands: Commands, { command, options }: CommandLine): Promise<Flags> {
  const { parse } = createRequire(import.meta.filename)('./oclif.cjs') as typeof OclifParser;
  // Once loaded, oclif throws on any error of standard output. Ours has its own words for those.
  process.stdout.removeAllListeners('error');
  const defined = commandNamed(commands, command).options;
  const parsed = await parse(defined, options);
  if ('flags' in parsed) return parsed.flags;

  const help = `See "onpts ${command} --help".`;
  if ('problem' in parsed) throw usageError(`${printable(parsed.problem).replace(/^Flag /, '')}. ${help}`);
  const word = parsed.unknownOption;
  if (findOption(commands, command, word)) throw usageError(`${word} does not apply to ${command}. ${help}`);
  const guess = word.startsWith('--') ? nearest(word.slice(2), Object.keys(defined)) : undefined;
  throw usageError(`Unknown option ${quoted(word)}. ${guess === undefined ? help : `Did you mean --${guess}?`}`);
}

export function unknownWordError(commands: Commands, word: string): OnptsError {
  const guess = nearest(word, [...Object.keys(commands), 'help', 'all', 'idle']);
  return usageError(
    `${quoted(word)} is neither a command nor a target.${guess ? ` Did you mean "${guess}"?` : ''}\nA target is ${TARGET_FORMS}.`,
  );
}
