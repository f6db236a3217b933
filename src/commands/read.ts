import * as Flags from '@oclif/core/flags';
import { BaseCommand } from '../cli/base-command.ts';
import { badValue, choice, commonFlags, commonOptions, targetArg } from '../cli/flags.ts';
import { labelled } from '../cli/output/describe.ts';
import { complain, EXIT, exitStatusAmong } from '../cli/output/streams.ts';
import { quoted } from '../core/text.ts';
import type { ReadResult } from '../operations/read/types.ts';
import { isWaitFailure } from '../operations/shared/results.ts';

const rowCount = Flags.custom<number | 'all', { completions: string[] }>({
  parse(text) {
    if (text === 'all') return Promise.resolve(text);
    if (/^\d{1,15}$/.test(text)) return Promise.resolve(Number(text));
    throw badValue(`--scrollback takes a number of rows, or all, not ${quoted(text)}.`);
  },
});

export default class Read extends BaseCommand<typeof Read> {
  static override summary = 'Print what a terminal shows.';
  static override description =
    "The terminal must be in a tmux, kitty or neovim of your own. Nothing is typed, and the screen's user notices nothing.";
  static override examples = [
    { command: 'onpts read 2', description: 'Print the screen of pts/2.' },
    { command: 'onpts read --scrollback all %2', description: 'Print all that a pane of tmux still holds.' },
    { command: "onpts read --until 'Listening on' --timeout 30 2", description: 'Wait for a server to start.' },
  ];
  static override args = { target: targetArg };
  static override flags = {
    scrollback: rowCount({ helpValue: 'N', completions: ['all'], summary: 'Add this many rows of history, or all.' }),
    ansi: Flags.boolean({ summary: 'Keep colours and styles.' }),
    until: choice({
      helpValue: 'PATTERN',
      completions: [],
      summary: 'Wait until a line matches this regular expression.',
    }),
    each: Flags.boolean({ summary: 'Read every match of cmd:, cwd: or file:.' }),
    ...commonFlags,
  };
  static override enableJsonFlag = true;
  static override extraWordAdvice = 'read takes one target. Join names with commas, as in 2,5.';
  static override exitStatuses = {
    0: 'Every screen was read.',
    1: 'None was read: bad usage, no such terminal, or no screen.',
    3: 'Some were read.',
    4: 'With --until, no match appeared in time.',
  };

  async run(): Promise<{ results: ReadResult[] }> {
    const { read } = await import('../operations/read/read.ts');
    const { scrollback, ansi, until, each } = this.flags;
    const options = { ...commonOptions(this.flags), scrollback, ansi, until, each };
    const results = await this.resultsOf((signal) => read(this.args.target, { ...options, signal }));

    for (const result of results) {
      if (result.text) this.log(labelled(result.text.slice(0, -1), result, results));
      if (result.error && !this.jsonEnabled()) complain(result.error.message);
    }
    const codes = results.flatMap(({ error }) => error?.code ?? []);
    const hasTimedOut = codes.length > 0 && codes.every(isWaitFailure);
    this.exitStatus = hasTimedOut ? EXIT.waitTimedOut : exitStatusAmong(results.length, codes.length);
    return { results };
  }
}
