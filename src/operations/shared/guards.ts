import { OnptsError } from '../../core/errors.ts';
import { isPasswordPrompt } from '../../core/programs.ts';
import { describeForeground } from '../../core/survey.ts';
import { ProgramName } from '../../core/targets/program-name.ts';
import { reaches, whyPassedOver } from '../../core/targets/receivers.ts';
import { namesakes } from '../../core/targets/selectors.ts';
import { foregroundUnknownError } from '../../core/targets/target.ts';
import { printable } from '../../core/text.ts';
import type { SendContext } from './plan.ts';

export interface Guards {
  /** The target was this terminal's name and nothing else. */
  namedAlone: boolean;
  force?: boolean;
  expect?: string;
}

/** Guards against typing into the wrong program. They protect users from slips, and are no part of the policy. */
export async function enforceGuards(context: SendContext, { namedAlone, force, expect }: Guards): Promise<void> {
  const { terminalName } = context;
  if (expect !== undefined) await enforceExpected(context, expect);
  if (isPasswordPrompt(context.state.modes) && !force) {
    if (!namedAlone)
      throw new OnptsError(
        'PASSWORD_PROMPT',
        `Skipped ${terminalName}, which seems to be asking for a password. --force types there too.`,
      );
    context.onNotice?.(`Warning: ${terminalName} seems to be asking for a password (line mode with echo off).`);
  }
}

/** Throws unless the keys would go to the program that is expected. */
async function enforceExpected(context: SendContext, expected: string): Promise<void> {
  const { backend, terminalName } = context;
  const activity = await context.activity();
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
