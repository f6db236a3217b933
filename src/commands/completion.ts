import * as Args from '@oclif/core/args';
import { BaseCommand } from '../cli/base-command.ts';
import { COMPLETION_SCRIPTS } from '../cli/completion/scripts.ts';

const SHELLS = Object.keys(COMPLETION_SCRIPTS);

export default class Completion extends BaseCommand<typeof Completion> {
  static override summary = 'Print the completion script for a shell.';
  static override description =
    'It completes commands, options, key names, hosts and live targets. The .deb and the .rpm install it.';
  static override examples = [
    { command: 'eval "$(onpts completion bash)"', description: 'Turn completion on, as in ~/.bashrc.' },
  ];
  static override args = {
    shell: Args.string({ required: true, ignoreStdin: true, options: SHELLS, description: 'Whose script to print.' }),
  };
  static override completions = SHELLS;

  run(): Promise<void> {
    this.log(COMPLETION_SCRIPTS[this.args.shell]);
    return Promise.resolve();
  }
}
