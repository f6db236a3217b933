import * as Args from '@oclif/core/args';
import * as Flags from '@oclif/core/flags';
import { BaseCommand } from '../cli/base-command.ts';
import { targetArg, typingFlags, typingOptions } from '../cli/flags.ts';
import { keepHeapFlat } from '../cli/flat-heap.ts';
import { labelOf } from '../cli/output/describe.ts';
import { CommandOutput, outputDestination } from '../cli/output/command-output.ts';
import { printGrouped, reportStatuses } from '../cli/output/grouped.ts';
import { complain, print } from '../cli/output/streams.ts';
import { standardInput, type StandardInput } from '../cli/standard-input.ts';
import { OnptsError, toReport, usageError, type ErrorCode } from '../core/errors.ts';
import { parseTarget } from '../core/targets/target.ts';
import { quoted } from '../core/text.ts';
import type { OutputDestination } from '../operations/run/run.ts';
import type { RunOptions, RunResult } from '../operations/run/types.ts';
import { mayMatchSeveral } from '../operations/shared/type-into-targets.ts';

const FAILED = 125;
const BROKEN_PIPE = 141;
const STATUS_OF: Partial<Record<ErrorCode, number>> = { TIMEOUT: 124, WAIT_TIMEOUT: 124, INTERRUPTED: 130 };

export default class Run extends BaseCommand<typeof Run> {
  static override summary = 'Run a command in an open shell, and get its output and status.';
  static override description = `The command runs in that very shell, with its variables, aliases and functions, and effects such as cd stay. As with ssh, the words are joined with one space and that shell reads them. Standard output and standard error come here, and standard input stays that terminal's. --tty and --stdin change that.

Only a shell at its prompt is typed into, and a half-typed line is discarded. Ctrl-C and --timeout interrupt the command there. With several targets each line starts with its terminal's name, those that fail are named, and the highest status counts.`;
  static override examples = [
    { command: 'onpts run 2 ls -l', description: 'List the directory that the shell on pts/2 is in.' },
    { command: "onpts run 2 'echo $VIRTUAL_ENV'", description: 'Quote what that shell should expand.' },
    { command: 'onpts run --tty 2 ls --color', description: 'Leave the output there, as an editor or a pager needs.' },
    { command: 'date | onpts run --stdin 2 wc -c', description: 'Give the command its input from here.' },
    { command: 'onpts run --group idle pwd', description: 'Ask all your idle shells where they are.' },
    { command: 'onpts run --when idle --timeout 60 2 jobs', description: 'Wait for the prompt first.' },
  ];
  static override args = { target: targetArg, command: Args.string({ multiple: true, required: true }) };
  static override flags = {
    tty: Flags.boolean({ summary: "Leave the command's output on that terminal, and bring only its status here." }),
    stdin: Flags.boolean({ summary: "Make our standard input the command's. Each target gets a copy." }),
    group: Flags.boolean({ summary: 'Print each distinct answer once, under the names of those who gave it.' }),
    ...typingFlags,
    timeout: { ...typingFlags.timeout, summary: 'Give up any wait, and interrupt the command, after this long.' },
  };
  static override enableJsonFlag = true;
  static override optionsEndAtTarget = true;
  static override exitStatuses = {
    124: 'The timeout passed.',
    125: 'onpts failed: bad usage, denied, no prompt, the shell went without a status, or another has taken its terminal.',
    130: 'Interrupted.',
    other: "The command's own status.",
  };
  static override failureStatus = FAILED;

  async run(): Promise<{ results: RunResult[] }> {
    const { run, notRun } = await import('../operations/run/run.ts');
    const { target } = this.args;
    const json = this.jsonEnabled();
    const { tty, group } = this.flags;
    if (group && json) throw usageError('--group and --json are two ways to print the answers. Give one of them.');
    if (this.flags.stdin && this.hostsTookInput)
      throw usageError(
        'With -H @- standard input holds the hosts, so --stdin cannot have it. Give the hosts with -H @FILE.',
      );
    const stdin = this.flags.stdin ? commandInput() : undefined;
    const options: RunOptions & OutputDestination = {
      ...typingOptions(this.flags),
      tty,
      input: stdin?.chunks,
      ...(json ? { isUnattended: true } : outputDestination()),
    };
    const command = commandOf(this.args.command);
    const isSeveral = (this.flags.host?.length ?? 1) > 1 || mayMatchSeveral(parseTarget(target), options);
    const output = new CommandOutput(isSeveral);
    if (!json && !group) options.onOutput = (...piece) => output.write(...piece);

    const results = await this.resultsOf((signal) => run(target, command, { ...options, signal }))
      .catch((error: unknown) => {
        // These get a result even if no terminal is known yet, since they have statuses of their own.
        if (error instanceof OnptsError && error.code in STATUS_OF) return [notRun(null, toReport(error))];
        throw error;
      })
      .finally(() => stdin?.close());
    output.end();
    if (group) printGrouped(results);
    if (!json) report(results, options.dryRun);
    if (!json && isSeveral) reportStatuses(results, group);

    const status = output.isBroken ? BROKEN_PIPE : Math.max(...results.map(statusOf));
    // The reader has stalled, and the run was given up.
    if (output.isStuck) process.exit(status);
    // A failed write sets the exit code by itself, to the one that the other commands have.
    process.once('exit', (code) => (process.exitCode = code === status ? status : Math.max(status, FAILED)));
    this.exitStatus = status;
    return { results };
  }
}

function commandInput(): StandardInput {
  // Unlike a send, this takes a terminal's lines too, up to Ctrl-D.
  const stdin = standardInput() ?? { chunks: process.stdin, close: () => void process.stdin.destroy() };
  async function* counted(): AsyncGenerator<Buffer> {
    let total = 0;
    for await (const chunk of stdin.chunks as AsyncIterable<Buffer>) {
      keepHeapFlat((total += chunk.length));
      yield chunk;
    }
  }
  return { ...stdin, chunks: counted() };
}

/** No command starts with a dash, so such a word was meant for onpts. */
function commandOf(words: string[]): string {
  const [first = '', ...rest] = words;
  if (first === '--') return rest.join(' ');
  if (/^--?[a-z]/i.test(first))
    throw usageError(
      `${quoted(first)} is no command. Options go before the target: onpts run [OPTIONS] TARGET COMMAND`,
    );
  return words.join(' ');
}

function statusOf({ status, error }: RunResult): number {
  return error ? (STATUS_OF[error.code] ?? FAILED) : (status ?? 0);
}

function report(results: RunResult[], dryRun: boolean | undefined): void {
  for (const result of results) {
    // Whoever interrupted the run, or stopped reading its output, knows that.
    if (result.error && (result.error.code !== 'INTERRUPTED' || result.stillRunning)) complain(result.error.message);
    if (!result.error && dryRun) print(`Would run in ${labelOf(result)}.`);
  }
}
