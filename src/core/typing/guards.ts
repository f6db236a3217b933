import { OnptsError } from '../errors.ts';
import { isPasswordPrompt } from '../programs.ts';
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
  if (expect !== undefined) await (await import('./expect.ts')).enforceExpected(stage, expect);
  if (isPasswordPrompt(stage.state.modes) && !force) {
    if (!namedAlone)
      throw new OnptsError(
        'PASSWORD_PROMPT',
        `Skipped ${terminalName}, which seems to be asking for a password. --force types there too.`,
      );
    stage.onNotice?.(`Warning: ${terminalName} seems to be asking for a password (line mode with echo off).`);
  }
}
