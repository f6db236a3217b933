import { OnptsError } from '../errors.ts';
import { describeForeground } from '../survey.ts';
import { ProgramName } from '../targets/program-name.ts';
import { reaches, whyPassedOver } from '../targets/receivers.ts';
import { namesakes } from '../targets/selectors.ts';
import { foregroundUnknownError } from '../targets/target.ts';
import { printable } from '../text.ts';
import type { Stage } from './plan.ts';

/** Throws unless the keys would go to the program that is expected. */
export async function enforceExpected(stage: Stage, expected: string): Promise<void> {
  const { backend, terminalName } = stage;
  const activity = await stage.activity();
  if (!activity.foreground) throw foregroundUnknownError(terminalName);
  const name = new ProgramName(backend.host, expected);
  if (await reaches(activity, name)) return;

  const [passedOver] = await namesakes(backend, [activity], name);
  throw new OnptsError(
    'UNEXPECTED_PROGRAM',
    passedOver
      ? await whyPassedOver(activity, passedOver)
      : `${terminalName} has ${printable(describeForeground(activity))} in the foreground, not ${printable(expected)}.`,
  );
}
