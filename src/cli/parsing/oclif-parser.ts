// A bundle of its own, since loading oclif takes longer than a whole send.
import { Errors, Flags as OclifFlags, Parser, type Interfaces } from '@oclif/core';
import type { Flags, OptionDefinition, Options } from '../definition.ts';

export type Parsed = { flags: Flags } | { unknownOption: string } | { problem: string };

export async function parse(options: Options, words: string[]): Promise<Parsed> {
  const flags = Object.fromEntries(Object.entries(options).map(([name, option]) => [name, toFlag(option)]));
  try {
    return { flags: (await Parser.parse(words, { flags })).flags as Flags };
  } catch (error) {
    if (!(error instanceof Errors.CLIError)) throw error;
    const [unknownOption] = (error as { flags?: string[] }).flags ?? [];
    return unknownOption === undefined ? { problem: error.message.split('\n')[0] ?? '' } : { unknownOption };
  }
}

function toFlag({ char, value, repeats }: OptionDefinition): Interfaces.Flag<unknown> {
  const common = { char: char as Interfaces.AlphabetLowercase | undefined };
  if (value === undefined) return OclifFlags.boolean(common);
  return (
    repeats ? OclifFlags.string({ ...common, multiple: true, multipleNonGreedy: true }) : OclifFlags.string(common)
  ) as Interfaces.Flag<unknown>;
}
