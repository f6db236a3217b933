import { Command, Errors, Flags as OclifFlags, type Interfaces } from '@oclif/core';
import { usageError } from '../core/errors.ts';
import { nearest } from '../core/suggest.ts';
import { printable, quoted } from '../core/text.ts';
import { COMMANDS, usageOf, type CommandName } from './commands.ts';
import { definitionOf, optionSpelled, type Flags, type OptionName } from './options.ts';

/** An oclif command whose help and flags come from its definition, and whose `perform` gives the exit status. */
export function commandFor(
  name: CommandName,
  perform: (flags: Flags, operands: string[]) => Promise<number>,
): Command.Class {
  const { summary, description, options, examples } = COMMANDS[name];

  return class extends Command {
    static override summary = summary;
    static override description = description.join('\n\n');
    static override usage = usageOf(name);
    static override examples = examples.map(([command, purpose]) => ({ command, description: purpose }));
    static override flags = Object.fromEntries(options.map((option) => [option, toFlag(option)]));
    // oclif would fill a declared argument from standard input.
    static override strict = false;

    async run(): Promise<number> {
      const { flags, raw } = await this.parse().catch((error: unknown) => {
        throw error instanceof Errors.CLIError ? reword(error, name) : error;
      });
      // Not oclif's `argv`, which puts equal words side by side.
      const operands = raw.filter(({ type }) => type === 'arg').map(({ input }) => input);
      return perform(flags, operands);
    }

    protected override catch(error: Error): Promise<never> {
      return Promise.reject(error);
    }
  };
}

function toFlag(name: OptionName): Interfaces.Flag<unknown> {
  const { summary, char, value, repeats } = definitionOf(name);
  const common = { summary, char: char as Interfaces.AlphabetLowercase | undefined };
  if (value === undefined) return OclifFlags.boolean(common);
  const option = { ...common, helpValue: value };
  return (
    repeats ? OclifFlags.string({ ...option, multiple: true, multipleNonGreedy: true }) : OclifFlags.string(option)
  ) as Interfaces.Flag<unknown>;
}

function reword(error: Error & { flags?: string[] }, name: CommandName): Error {
  const help = `See "onpts ${name} --help".`;
  const [word] = error.flags ?? [];
  if (word === undefined)
    return usageError(`${printable(error.message.split('\n')[0] ?? '').replace(/^Flag /, '')}. ${help}`);
  if (optionSpelled(word)) return usageError(`${word} does not apply to ${name}. ${help}`);
  const guess = word.startsWith('--') ? nearest(word.slice(2), COMMANDS[name].options) : undefined;
  return usageError(`Unknown option ${quoted(word)}. ${guess === undefined ? help : `Did you mean --${guess}?`}`);
}
