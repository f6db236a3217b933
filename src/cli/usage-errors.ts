import type { Config } from '@oclif/core';
import { OnptsError, usageError } from '../core/errors.ts';
import { nearest } from '../core/suggest.ts';
import { TARGET_FORMS } from '../core/targets/target.ts';
import { printable, quoted } from '../core/text.ts';
import { findFlag } from './command-line.ts';

/** oclif does not export its classes of errors, which differ in these fields. */
interface ParseError extends Error {
  /** The options that do not exist. */
  flags?: string[];
  /** The words that are too many, or the arguments that are missing. */
  args?: (string | { name: string })[];
}

const seeHelp = (id: string): string => `See "onpts ${id} --help".`;

/** Words what oclif's parser throws as an error of ours, with a remedy. */
export function explainParseError(config: Config, id: string, error: unknown): OnptsError {
  const { cause, message, flags: [option] = [], args: [argument] = [] } = error as ParseError;
  const command = config.findCommand(id, { must: true });
  if (cause instanceof OnptsError) return cause;

  if (option !== undefined) {
    if (findFlag(config, id, option)) return usageError(`${option} does not apply to ${id}. ${seeHelp(id)}`);
    const guess = option.startsWith('--') ? nearest(option.slice(2), Object.keys(command.flags)) : undefined;
    return usageError(`Unknown option ${quoted(option)}. ${guess ? `Did you mean --${guess}?` : seeHelp(id)}`);
  }
  if (typeof argument === 'string') {
    const advice = (command.extraWordAdvice as string | undefined) ?? seeHelp(id);
    return usageError(`Unexpected word ${quoted(argument)}. ${advice}`);
  }
  if (argument?.name === 'target')
    return usageError(
      `Name a target: ${TARGET_FORMS}.\n"onpts list" shows the terminals, and "onpts --help" the rest.`,
    );
  if (argument) return usageError(`${argument.name.toUpperCase()} is missing. ${seeHelp(id)}`);
  return usageError(`${printable(message.split('\n')[0] ?? '')}. ${seeHelp(id)}`);
}

export function valueWithoutOptionError(id: string): OnptsError {
  return usageError(`A value is given to an option that takes none. ${seeHelp(id)}`);
}

/** For a first word that might have been meant as a command, or as a program to type into. */
export function unknownWordError({ commands }: Config, word: string): OnptsError {
  const guess = nearest(word, [...commands.filter(({ hidden }) => !hidden).map(({ id }) => id), 'all', 'idle']);
  const remedy = /^\w[\w.+-]*$/.test(word)
    ? `For the terminal where ${word} runs, write cmd:${word}. "onpts list" shows the terminals.`
    : `A target is ${TARGET_FORMS}.`;
  return usageError(
    `${quoted(word)} is neither a command nor a target.${guess ? ` Did you mean "${guess}"?` : ''}\n${remedy}`,
  );
}
