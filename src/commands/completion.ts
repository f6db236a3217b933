import { commandFor } from '../cli/base-command.ts';
import { COMPLETION_SCRIPTS } from '../cli/completion-scripts.ts';
import { EXIT, print } from '../cli/output.ts';
import { usageError } from '../core/errors.ts';

export default commandFor('completion', (_, operands) => {
  const script = Object.entries(COMPLETION_SCRIPTS).find(([shell]) => shell === operands.join(' '))?.[1];
  if (script === undefined) throw usageError(`Name one shell: ${Object.keys(COMPLETION_SCRIPTS).join(', ')}.`);
  print(script);
  return Promise.resolve(EXIT.done);
});
