import { commandFor } from '../cli/base-command.ts';
import { commonOptions, refuseExtraOperands } from '../cli/library-options.ts';
import { complain, exitStatusAmong, print, printJson } from '../cli/output.ts';
import { renderDetails } from '../cli/render-details.ts';
import { usageError } from '../core/errors.ts';
import { show } from '../library/show.ts';

export default commandFor('show', async (flags, operands) => {
  refuseExtraOperands(operands, 1, 'show takes one target.');
  if (operands[0] === undefined) throw usageError('Name a terminal, as in: onpts show 2');
  const outcomes = await show(operands[0], commonOptions(flags));
  if (outcomes.length === 1 && outcomes[0]?.error) throw outcomes[0].error;

  const shown = outcomes.flatMap(({ value }) => value ?? []);
  if (flags.json) printJson(outcomes.length === 1 ? shown[0] : shown);
  else
    for (const [index, details] of shown.entries())
      print(...(index > 0 ? [''] : []), ...(await renderDetails(details)));
  for (const { error } of outcomes) if (error) complain(error.message);
  return exitStatusAmong(outcomes.length, outcomes.length - shown.length);
});
