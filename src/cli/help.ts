import type { Command } from '@oclif/core';
import { CommandHelp, Help } from '@oclif/core/help';
import { DEFAULT_COMMAND } from './command-line.ts';
import { print } from './output/streams.ts';

export const TARGETS = {
  '2, pts/2': 'that terminal; on HP-UX also pts/tb or ttyp3',
  '2,5,7': 'each of them',
  'cmd:vim': 'where that program would get the keys',
  'pid:1234': 'the terminal of that process',
  'cwd:DIR': 'where the foreground program works in or below DIR',
  'file:PATH': 'where the foreground program has that file, or its vim swap file, open',
  '%3': 'that pane of your tmux',
  'tmux:work:1.0': 'a pane, named as tmux names it',
  all: 'all of your terminals but this one',
  idle: 'those of them with a shell at its prompt',
};

/** Such as "keys [OPTIONS] TARGET KEY...". */
export function usageOf({ id, args, flags }: Command.Cached): string {
  const operands = Object.values(args).map(({ name, required, multiple }) => {
    const word = name.toUpperCase() + (multiple ? '...' : '');
    return required ? word : `[${word}]`;
  });
  return [id, ...(Object.keys(flags).length > 0 ? ['[OPTIONS]'] : []), ...operands].join(' ');
}

/** oclif's help of a command, with the examples first, and with the targets and the exit statuses. */
class OnptsCommandHelp extends CommandHelp {
  protected override defaultUsage(): string {
    return usageOf(this.command);
  }

  /** oclif would repeat the summary here. */
  protected override description(): string | undefined {
    return this.command.description && this.wrap(this.command.description);
  }

  protected override sections(): ReturnType<CommandHelp['sections']> {
    const { args, exitStatuses = {} } = this.command;
    const named = (...headers: string[]): ReturnType<CommandHelp['sections']> =>
      headers.flatMap((wanted) => super.sections().filter(({ header }) => header === wanted));
    const all = [
      ...named('USAGE', 'EXAMPLES', 'DESCRIPTION', 'ARGUMENTS'),
      { header: 'TARGETS', generate: () => (args.target ? this.#list(TARGETS) : undefined) },
      ...named('FLAGS'),
      { header: 'EXIT STATUS', generate: () => this.#list(exitStatuses as Record<string, string>) },
    ];
    return all.filter(({ header }) => this.opts.sections?.includes(header) ?? true);
  }

  #list(meanings: Record<string, string>): string {
    return this.renderList(Object.entries(meanings), { indentation: this.indentSpacing });
  }
}

export class OnptsHelp extends Help {
  protected override CommandHelpClass = OnptsCommandHelp;

  /** Most lines name no command, so the default one is explained here too. */
  protected override showRootHelp(): Promise<void> {
    const usage = ['[OPTIONS] TARGET [TEXT...]', 'COMMAND [OPTIONS] ...', 'COMMAND --help'];
    const send = this.config.findCommand(DEFAULT_COMMAND, { must: true });
    const ofSend = (...sections: string[]): string =>
      new OnptsCommandHelp(send, this.config, { ...this.opts, sections }).generate();
    const parts = [
      this.wrap(`${this.config.pjson.description}.`),
      this.section('USAGE', usage.map((line) => `$ onpts ${line}`).join('\n')),
      ofSend('EXAMPLES'),
      this.formatCommands(this.sortedCommands),
      ofSend('DESCRIPTION', 'TARGETS', 'FLAGS', 'EXIT STATUS'),
    ];
    this.log(parts.join('\n\n'));
    return Promise.resolve();
  }

  protected override log(...lines: string[]): void {
    print(...lines);
  }
}
