import { looksLikeTarget } from '../core/targets/target.ts';
import { VERSION } from '../core/version.ts';
import { COMPLETE_WORD } from './completion/scripts.ts';
import { commandNamed, type Commands } from './definition.ts';
import { EXIT, finish, print, reportFailure } from './output/streams.ts';
import { plainFlags, splitArguments, type CommandLine } from './parsing/arguments.ts';
import { rawArguments } from './parsing/raw-arguments.ts';

export async function main(commands: Commands, words: string[]): Promise<void> {
  if (words[0] === COMPLETE_WORD) {
    print(...(await (await import('./completion/candidates.ts')).complete(commands, words.slice(1))));
    return finish(EXIT.done);
  }

  const { command, options } = splitArguments(commands, words);
  try {
    finish(await dispatch(commands, splitArguments(commands, rawArguments(words))));
  } catch (error) {
    reportFailure(error, options.includes('--json'));
    finish(commandNamed(commands, command).failureStatus ?? EXIT.nothing);
  }
}

async function dispatch(commands: Commands, line: CommandLine): Promise<number> {
  const { isNamed, options, operands } = line;
  const [first, second = ''] = operands;
  const showHelp = async (name: string | undefined): Promise<number> => {
    print(...(await import('./help/help.ts')).help(commands, name));
    return EXIT.done;
  };
  if (options.includes('--version')) {
    print(`onpts ${VERSION}`);
    return EXIT.done;
  }
  if (options.some((word) => /^(--help|-n*hn*)$/.test(word))) return showHelp(isNamed ? line.command : undefined);
  if (!isNamed && first === 'help') return showHelp(Object.hasOwn(commands, second) ? second : undefined);
  if (!isNamed && first !== undefined && !looksLikeTarget(first))
    throw (await import('./parsing/unusual-lines.ts')).unknownWordError(commands, first);

  const command = commandNamed(commands, line.command);
  const flags =
    plainFlags(command, options) ?? (await (await import('./parsing/unusual-lines.ts')).parseWithOclif(commands, line));
  return command.perform(flags as never, operands);
}
