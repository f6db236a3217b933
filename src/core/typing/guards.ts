import { OnptsError } from '../errors.ts';
import { isPasswordPrompt, runsProgram } from '../programs.ts';
import { describeForeground } from '../survey.ts';
import { foregroundUnknownError } from '../targets/selectors.ts';
import { printable } from '../text.ts';
import type { Stage } from './plan.ts';

export interface Guards {
  /** The target was this terminal's name and nothing else. */
  namedAlone: boolean;
  force?: boolean;
  expect?: string;
}

/** Guards against typing into the wrong program. They protect users from slips, and are no part of the policy. */
export async function enforceGuards(stage: Stage, { namedAlone, force, expect }: Guards): Promise<void> {
  const { terminalName } = stage;
  if (expect !== undefined) {
    const activity = await stage.activity();
    if (!activity.foreground) throw foregroundUnknownError(terminalName);
    if (!runsProgram(activity.foreground, expect)) {
      throw new OnptsError(
        'UNEXPECTED_PROGRAM',
        `${terminalName} has ${printable(describeForeground(activity))} in the foreground, not ${printable(expect)}.`,
      );
    }
  }
  if (isPasswordPrompt(stage.state.modes) && !force) {
    if (!namedAlone)
      throw new OnptsError(
        'PASSWORD_PROMPT',
        `Skipped ${terminalName}, which seems to be asking for a password. --force types there too.`,
      );
    stage.onNotice?.(`Warning: ${terminalName} seems to be asking for a password (line mode with echo off).`);
  }
}
