import { OnptsError } from '../../core/errors.ts';
import { isPasswordPrompt } from '../../core/programs.ts';
import { describeForeground, type Activity } from '../../core/survey.ts';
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

/** For what may be typed only into a shell that was seen at its prompt. */
export function notAtPromptError(activity: Activity): OnptsError {
  const { terminal, foreground, state, unseen } = activity;
  if (!foreground) return foregroundUnknownError(terminal.name);
  if (unseen !== undefined)
    return new OnptsError('NOT_AT_PROMPT', `Cannot tell whether ${terminal.name} is a shell at its prompt: ${unseen}.`);
  const cause =
    state === 'idle'
      ? 'it has yet to deal with earlier input'
      : `${printable(describeForeground(activity))} is running there`;
  const remedy = state === 'empty' ? '' : ' "--when idle" waits for one.';
  return new OnptsError('NOT_AT_PROMPT', `${terminal.name} is not a shell at its prompt: ${cause}.${remedy}`);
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
