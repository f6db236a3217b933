import * as Args from '@oclif/core/args';
import { targetArg, typingFlags } from '../cli/flags.ts';
import { TypingCommand, waitFlag } from '../cli/typing-command.ts';
import type { Typed } from '../operations/shared/type-into-targets.ts';

export default class Cd extends TypingCommand<typeof Cd> {
  static override summary = 'Make shells follow to a directory.';
  static override description =
    'DIR is the current directory by default. Only a shell at its prompt is typed into. A half-typed line is discarded, and the name is quoted for that shell.';
  static override examples = [
    { command: 'onpts cd idle', description: 'Bring all your idle shells here.' },
    { command: 'onpts cd 2 /tmp', description: 'Send one shell to /tmp.' },
  ];
  static override args = { target: targetArg, dir: Args.string({ ignoreStdin: true }) };
  static override flags = { wait: waitFlag, ...typingFlags };
  static override extraWordAdvice =
    'cd takes one directory, so quote a name with spaces. Options go before the target.';

  async run(): Promise<Typed> {
    const { cd } = await import('../operations/cd/cd.ts');
    return this.type((options) => cd(this.args.target, this.args.dir, options));
  }
}
