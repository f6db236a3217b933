import { defineCommand } from '../cli/definition.ts';
import { interruptibly } from '../cli/interruption.ts';
import { CommandOutput, labelOf, outputDestination } from '../cli/output/command-output.ts';
import { complain, print, printJson } from '../cli/output/streams.ts';
import { TYPING_OPTIONS, typingOptions } from '../cli/typing/options.ts';
import { OnptsError, usageError, type ErrorCode } from '../core/errors.ts';
import { parseTarget, TARGET_FORMS } from '../core/targets/target.ts';
import { quoted } from '../core/text.ts';
import { run, type OutputDestination } from '../operations/run/run.ts';
import type { RunOptions, RunResult } from '../operations/run/types.ts';
import { hostNames } from '../operations/shared/fleet.ts';
import { mayMatchSeveral } from '../operations/shared/type-into-targets.ts';

const FAILED = 125;
const BROKEN_PIPE = 141;
const STATUS_OF: Partial<Record<ErrorCode, number>> = { TIMEOUT: 124, WAIT_TIMEOUT: 124, INTERRUPTED: 130 };
/** Whoever caused these knows it. */
const UNSAID = /^(Interrupted|Nobody reads the output)\.( \(.*\))?$/;

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- run always waits
const { wait, ...OPTIONS } = TYPING_OPTIONS;

export default defineCommand({
  position: 20,
  summary: 'Run a command in an open shell, and get its output and status.',
  operands: 'TARGET COMMAND...',
  description: [
    "The command runs in that very shell, with its variables, aliases and functions, and effects such as cd stay. As with ssh, the words are joined with one space and that shell reads them. Standard output and standard error come here, and standard input stays that terminal's.",
    "Only a shell at its prompt is typed into, and a half-typed line is discarded. Ctrl-C and --timeout interrupt the command there. With several targets each line starts with its terminal's name, and the highest status counts.",
  ],
  examples: [
    ['onpts run 2 ls -l', 'List the directory that the shell on pts/2 is in.'],
    ["onpts run 2 'echo $VIRTUAL_ENV'", 'Quote what that shell should expand.'],
    ['onpts run idle pwd', 'Ask all your idle shells where they are.'],
    ['onpts run --when idle --timeout 60 2 jobs', 'Wait for the prompt first.'],
  ],
  options: {
    ...OPTIONS,
    timeout: { ...OPTIONS.timeout, summary: 'Bound any wait, and interrupt a command that takes longer.' },
    json: { summary: "Print each target's status and output as JSON." },
  },
  takesText: true,
  exitStatuses: [
    ['124', 'The timeout passed.'],
    ['125', 'onpts failed: bad usage, denied, no prompt, or the shell went without a status.'],
    ['130', 'Interrupted.'],
    ['other', "The command's own status."],
  ],
  failureStatus: FAILED,

  async perform(flags, [target, ...words]) {
    if (target === undefined) throw usageError(`Name a target (${TARGET_FORMS}) and a command.`);
    const options: RunOptions & OutputDestination = {
      ...typingOptions(flags),
      ...(flags.json ? { isUnattended: true } : outputDestination()),
    };
    const command = commandOf(words);
    const isSeveral = hostNames(options.host).length > 1 || mayMatchSeveral(parseTarget(target), options);
    const output = new CommandOutput(isSeveral);
    if (!flags.json) options.onOutput = (...piece) => output.write(...piece);

    const results = await interruptibly((signal) => run(target, command, { ...options, signal })).then(
      (done) => done.results,
      resultsOf,
    );
    output.end();
    if (flags.json) printJson({ results });
    else report(results, options.dryRun);

    const status = output.isBroken ? BROKEN_PIPE : Math.max(...results.map(statusOf));
    // The reader has stalled, and the run was given up.
    if (output.isStuck) process.exit(status);
    // A failed write sets the exit code by itself, to the one that the other commands have.
    process.once('exit', (code) => (process.exitCode = code === status ? status : Math.max(status, FAILED)));
    return status;
  },
});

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
