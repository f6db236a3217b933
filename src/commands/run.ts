import * as Args from '@oclif/core/args';
import { BaseCommand } from '../cli/base-command.ts';
import { targetArg, typingFlags, typingOptions } from '../cli/flags.ts';
import { labelOf } from '../cli/output/describe.ts';
import { CommandOutput, outputDestination } from '../cli/output/command-output.ts';
import { complain, print } from '../cli/output/streams.ts';
import { OnptsError, usageError, type ErrorCode } from '../core/errors.ts';
import { parseTarget } from '../core/targets/target.ts';
import { quoted } from '../core/text.ts';
import type { OutputDestination } from '../operations/run/run.ts';
import type { RunOptions, RunResult } from '../operations/run/types.ts';
import { hostNames } from '../operations/shared/fleet.ts';
import { mayMatchSeveral } from '../operations/shared/type-into-targets.ts';

const FAILED = 125;
const BROKEN_PIPE = 141;
const STATUS_OF: Partial<Record<ErrorCode, number>> = { TIMEOUT: 124, WAIT_TIMEOUT: 124, INTERRUPTED: 130 };
/** Whoever caused these knows it. */
const UNSAID = /^(Interrupted|Nobody reads the output)\.( \(.*\))?$/;

export default class Run extends BaseCommand<typeof Run> {
  static override summary = 'Run a command in an open shell, and get its output and status.';
  static override description = `The command runs in that very shell, with its variables, aliases and functions, and effects such as cd stay. As with ssh, the words are joined with one space and that shell reads them. Standard output and standard error come here, and standard input stays that terminal's.

Only a shell at its prompt is typed into, and a half-typed line is discarded. Ctrl-C and --timeout interrupt the command there. With several targets each line starts with its terminal's name, and the highest status counts.`;
  static override examples = [
    { command: 'onpts run 2 ls -l', description: 'List the directory that the shell on pts/2 is in.' },
    { command: "onpts run 2 'echo $VIRTUAL_ENV'", description: 'Quote what that shell should expand.' },
    { command: 'onpts run idle pwd', description: 'Ask all your idle shells where they are.' },
    { command: 'onpts run --when idle --timeout 60 2 jobs', description: 'Wait for the prompt first.' },
  ];
  static override args = { target: targetArg, command: Args.string({ multiple: true, required: true }) };
  static override flags = {
    ...typingFlags,
    timeout: { ...typingFlags.timeout, summary: 'Give up any wait, and interrupt the command, after this long.' },
  };
  static override enableJsonFlag = true;
  static override optionsEndAtTarget = true;
  static override exitStatuses = {
    124: 'The timeout passed.',
    125: 'onpts failed: bad usage, denied, no prompt, or the shell went without a status.',
    130: 'Interrupted.',
    other: "The command's own status.",
  };
  static override failureStatus = FAILED;

  async run(): Promise<{ results: RunResult[] }> {
    const { run } = await import('../operations/run/run.ts');
    const { target } = this.args;
    const json = this.jsonEnabled();
    const options: RunOptions & OutputDestination = {
      ...typingOptions(this.flags),
      ...(json ? { isUnattended: true } : outputDestination()),
    };
    const command = commandOf(this.args.command);
    const isSeveral = hostNames(options.host).length > 1 || mayMatchSeveral(parseTarget(target), options);
    const output = new CommandOutput(isSeveral);
    if (!json) options.onOutput = (...piece) => output.write(...piece);

    const results = await this.interruptibly((signal) => run(target, command, { ...options, signal })).then(
      (done) => done.results,
      resultsOf,
    );
    output.end();
    if (!json) report(results, options.dryRun);

    const status = output.isBroken ? BROKEN_PIPE : Math.max(...results.map(statusOf));
    // The reader has stalled, and the run was given up.
    if (output.isStuck) process.exit(status);
    // A failed write sets the exit code by itself, to the one that the other commands have.
    process.once('exit', (code) => (process.exitCode = code === status ? status : Math.max(status, FAILED)));
    this.exitStatus = status;
    return { results };
  }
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

/** A failure that came before any terminal was known gets a result too, since its status depends on its kind. */
function resultsOf(error: unknown): RunResult[] {
  if (!(error instanceof OnptsError)) throw error;
  if (error.results.length > 0) return error.results as RunResult[];
  const { code, message } = error;
  if (!(code in STATUS_OF)) throw error;
  return [
    {
      host: null,
      name: null,
      route: null,
      bytesTyped: 0,
      error: { code, message },
      status: null,
      stdout: '',
      stderr: '',
    },
  ];
}

function statusOf({ status, error }: RunResult): number {
  return error ? (STATUS_OF[error.code] ?? FAILED) : (status ?? 0);
}

function report(results: RunResult[], dryRun: boolean | undefined): void {
  for (const result of results) {
    if (result.error && !UNSAID.test(result.error.message)) complain(result.error.message);
    if (!result.error && dryRun) print(`Would run in ${labelOf(result)}.`);
  }
}
