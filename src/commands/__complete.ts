import { Command } from '@oclif/core/command';
import { NO_FILES } from '../cli/completion/scripts.ts';
import { print } from '../cli/output/streams.ts';

export default class Complete extends Command {
  static override summary = 'Print what the last word could be, for the completion scripts.';
  static override hidden = true;
  /** Its words are an unfinished command line, which no parser would take. */
  override parsed = true;

  async run(): Promise<void> {
    const { candidatesAfter } = await import('../cli/completion/candidates.ts');
    const current = this.argv.at(-1) ?? '';
    const candidates = await candidatesAfter(this.config, this.argv.slice(0, -1), current);
    if (!candidates) return;
    const lines = candidates.filter(([word]) => word.startsWith(current)).map((candidate) => candidate.join('\t'));
    if (lines.length > 0) print(...new Set(lines));
    else process.exitCode = NO_FILES;
  }
}
