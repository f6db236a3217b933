import { commandFor } from '../cli/base-command.ts';
import { refuseExtraOperands } from '../cli/library-options.ts';
import { runTyping } from '../cli/run-typing.ts';
import { cd } from '../library/cd.ts';

export default commandFor('cd', (flags, operands) => {
  refuseExtraOperands(
    operands,
    2,
    'cd takes one directory, so quote a name with spaces. Options go before the target.',
  );
  return runTyping(flags, operands[0], (aim, options) => cd(aim, operands[1], options));
});
