import type { Config, Interfaces } from '@oclif/core';
import { Command } from '@oclif/core/command';
import { OnptsError, toReport } from '../core/errors.ts';
import { listHosts, takesStandardInput } from '../operations/shared/hosts/host-list.ts';
import { splitCommandLine, withRawBytes } from './command-line.ts';
import { progress } from './output/progress.ts';
import { complain, EXIT, print, printJson, tell } from './output/streams.ts';
import { standardInput } from './standard-input.ts';
import { explainParseError, valueWithoutOptionError } from './usage-errors.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Parses into `this.flags` and `this.args`, and reports errors as all of onpts does. */
export abstract class BaseCommand<T extends typeof Command> extends Command {
  /** Every word after the first argument is taken as it is, even if it looks like an option. */
  static optionsEndAtTarget = false;
  /** Shown by --help and the manual page. */
  static exitStatuses: Record<string, string> = { 0: 'It is done.', 1: 'It failed.' };
  /** The exit status after an error. */
  static failureStatus: number = EXIT.nothing;
  /** What to say when there are more arguments than `args` declares. */
  static extraWordAdvice?: string;
  /** What completion offers for the arguments other than TARGET. */
  static completions?: string[];

  protected flags!: Interfaces.InferredFlags<T['flags']>;
  protected args!: Interfaces.InferredArgs<T['args']>;
  /** What `run` sets when it has reported a failure itself. */
  protected exitStatus: number = EXIT.done;
  /** With `-H @-`, standard input holds the hosts and nothing else. */
  protected hostsTookInput = false;
  readonly #line = splitCommandLine(this.config, [this.id ?? '', ...this.argv]);

  /** oclif would load its configuration a second time. */
  static override run<C extends Command>(
    this: new (argv: string[], config: Config) => C,
    argv: string[],
    config: Config,
  ): Promise<ReturnType<C['run']>> {
    return (new this(argv, config) as unknown as BaseCommand<never>)._run();
  }

  override async init(): Promise<void> {
    const { optionsEndAtTarget, args: declared } = this.ctor as typeof BaseCommand;
    const { argv, options, operands } = splitCommandLine(this.config, [this.id ?? '', ...withRawBytes(this.argv)]);
    // The parser's time grows with the square of the number of words, so it gets only the start of a text.
    const shown = optionsEndAtTarget ? operands.slice(0, Object.keys(declared).length + 1) : operands;
    const words = optionsEndAtTarget && shown.length > 0 ? [...options, '--', ...shown] : argv;
    const { flags, args, raw } = await this.parse(this.ctor, words).catch((error: unknown) => {
      throw explainParseError(this.config, this.id ?? '', error);
    });
    // oclif would take the 2 of --wait=2 for an argument.
    if (raw.filter(({ type }) => type === 'arg').length > shown.length) throw valueWithoutOptionError(this.id ?? '');

    Object.entries(declared).forEach(([name, { multiple }], index) => {
      if (multiple) args[name] = operands.slice(index);
    });
    if (flags.host) flags.host = await this.#readHosts(flags.host as string[], flags.timeout as number | undefined);
    Object.assign(this, { flags, args });
  }

  /** Here, so that a file or a pipe is read once, and commands see plain names. */
  #readHosts(entries: string[], timeoutMs: number | undefined): Promise<string[]> {
    this.hostsTookInput = takesStandardInput(entries);
    const stdin = this.hostsTookInput ? standardInput() : undefined;
    return listHosts(entries, { timeoutMs, onNotice: tell, standardInput: stdin?.chunks }).finally(() =>
      stdin?.close(),
    );
  }

  override jsonEnabled(): boolean {
    return this.#line.options.includes('--json');
  }

  override log(message = ''): void {
    if (!this.jsonEnabled()) print(message);
  }

  override logJson(value: unknown): void {
    printJson(value);
  }

  protected override catch(error: unknown): Promise<void> {
    const report = toReport(error);
    if (this.jsonEnabled()) printJson({ error: report });
    else complain(report.message);
    this.exitStatus = (this.ctor as typeof BaseCommand).failureStatus;
    return Promise.resolve();
  }

  protected override finally(): Promise<void> {
    progress.end();
    process.exitCode ||= this.exitStatus;
    return Promise.resolve();
  }

  /** The result at each target, whether it has failed or not. It throws what fails before any target is known. */
  protected async resultsOf<Result>(work: (signal: AbortSignal) => Promise<{ results: Result[] }>): Promise<Result[]> {
    try {
      return (await this.interruptibly(work)).results;
    } catch (error) {
      if (error instanceof OnptsError && error.results.length > 0) return error.results as Result[];
      throw error;
    }
  }

  /** The first signal asks the work to stop and say how far it came. A second one ends the process. */
  protected async interruptibly<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const controller = new AbortController();
    const stopListening = (): void => SIGNALS.forEach((name) => process.off(name, onSignal));
    function onSignal(): void {
      stopListening();
      controller.abort();
    }
    for (const name of SIGNALS) process.on(name, onSignal);
    return work(controller.signal).finally(stopListening);
  }
}
