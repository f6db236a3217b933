import { COMPLETION_SCRIPTS } from '../cli/completion/scripts.ts';
import { defineCommand } from '../cli/definition.ts';
import { EXIT, print } from '../cli/output/streams.ts';
import { usageError } from '../core/errors.ts';

const SHELLS = Object.keys(COMPLETION_SCRIPTS);

export default defineCommand({
  position: 90,
  summary: 'Print the completion script for a shell.',
  operands: SHELLS.join('|'),
  description: ['It completes commands, options, key names and live targets. The .deb and the .rpm install it.'],
  examples: [['eval "$(onpts completion bash)"', 'Turn completion on, as in ~/.bashrc.']],
  options: {},
  exitStatuses: [
    ['0', 'The script was printed.'],
    ['1', 'There is none for that shell.'],
  ],
  complete: () => SHELLS.map((shell) => [shell, 'shell']),

  perform(_, operands) {
    const script = Object.entries(COMPLETION_SCRIPTS).find(([shell]) => shell === operands.join(' '))?.[1];
    if (script === undefined) throw usageError(`Name one shell: ${SHELLS.join(', ')}.`);
    print(script);
    return Promise.resolve(EXIT.done);
  },
});
