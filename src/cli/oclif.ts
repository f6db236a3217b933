import { basename } from 'node:path';
import { Config, Help, settings, type Command } from '@oclif/core';
import cd from '../commands/cd.ts';
import completion from '../commands/completion.ts';
import doctor from '../commands/doctor.ts';
import keys from '../commands/keys.ts';
import list from '../commands/list.ts';
import send from '../commands/send.ts';
import setup from '../commands/setup.ts';
import show from '../commands/show.ts';
import { usageError } from '../core/errors.ts';
import { nearest } from '../core/suggest.ts';
import { looksLikeTarget, TARGET_FORMS } from '../core/targets/target.ts';
import { quoted } from '../core/text.ts';
import { VERSION } from '../core/version.ts';
import type { CommandLine } from './arguments.ts';
import { COMMAND_NAMES, type CommandName } from './commands.ts';
import { EXIT, fail, finish, print } from './output.ts';
import { rootHelp } from './root-help.ts';

/** oclif loads the commands from this export. */
export const COMMAND_CLASSES: Record<CommandName, Command.Class> = {
  send,
  keys,
  cd,
  list,
  show,
  doctor,
  setup,
  completion,
};

/** This bundle has its own copy of output.ts, and only that copy knows whether there is output to wait for. */
export async function runWithOclif(line: CommandLine): Promise<void> {
  // oclif's own listener would turn a failed write into a stack trace.
  process.stdout.removeAllListeners('error');
  finish(await dispatch(line).catch((error: unknown) => fail(error, line.options.includes('--json'))));
}

async function dispatch({ command, isNamed, options, operands }: CommandLine): Promise<number> {
  const [first, second] = operands;
  if (options.includes('--version')) {
    print(`onpts ${VERSION}`);
    return EXIT.done;
  }
  if (options.some((word) => /^(--help|-n*hn*)$/.test(word))) return showHelp(isNamed ? command : undefined);
  if (!isNamed && first === 'help') return showHelp(COMMAND_NAMES.find((name) => name === second));
  if (!isNamed && first !== undefined && !looksLikeTarget(first)) {
    const guess = nearest(first, [...COMMAND_NAMES, 'help', 'all', 'idle']);
    throw usageError(
      `${quoted(first)} is neither a command nor a target.${guess ? ` Did you mean "${guess}"?` : ''}\nA target is ${TARGET_FORMS}.`,
    );
  }
  return (await loadConfig()).runCommand<number>(
    command,
    operands.length > 0 ? [...options, '--', ...operands] : options,
  );
}

async function showHelp(command: CommandName | undefined): Promise<number> {
  if (command === undefined) print(...rootHelp());
  else await new Help(await loadConfig(), { stripAnsi: Boolean(process.env.NO_COLOR) }).showHelp([command]);
  return EXIT.done;
}

function loadConfig(): Promise<Config> {
  settings.enableAutoTranspile = false;
  const commands = {
    strategy: 'explicit',
    target: `./${basename(import.meta.filename)}`,
    identifier: 'COMMAND_CLASSES',
  } as const;
  // No plugins: under sudo they could come from the caller's home.
  return Config.load({
    root: import.meta.dirname,
    pjson: { name: 'onpts', version: VERSION, oclif: { bin: 'onpts', commands } },
    userPlugins: false,
    devPlugins: false,
    ignoreManifest: true,
  });
}
