import { refuseExtraOperands } from '../cli/common-options.ts';
import { defineCommand } from '../cli/definition.ts';
import { TYPING_EXIT_STATUSES, TYPING_OPTIONS } from '../cli/typing/options.ts';
import { performTyping } from '../cli/typing/perform-typing.ts';
import { cd } from '../operations/cd/cd.ts';

export default defineCommand({
  position: 40,
  summary: 'Make shells follow to a directory.',
  operands: 'TARGET [DIR]',
  description: [
    'DIR is the current directory by default. Only a shell at its prompt is typed into. A half-typed line is discarded, and the name is quoted for that shell.',
  ],
  examples: [
    ['onpts cd idle', 'Bring all your idle shells here.'],
    ['onpts cd 2 /tmp', 'Send one shell to /tmp.'],
  ],
  options: TYPING_OPTIONS,
  takesText: true,
  exitStatuses: TYPING_EXIT_STATUSES,

  perform(flags, operands) {
    refuseExtraOperands(
      operands,
      2,
      'cd takes one directory, so quote a name with spaces. Options go before the target.',
    );
    return performTyping(flags, operands[0], (aim, options) => cd(aim, operands[1], options));
  },
});
