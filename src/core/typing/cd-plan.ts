import { assertLinesFit } from '../delivery/pacing.ts';
import { OnptsError } from '../errors.ts';
import { shellFamily } from '../programs.ts';
import { describeForeground } from '../survey.ts';
import { foregroundUnknownError } from '../targets/target.ts';
import { printable } from '../text.ts';
import { clearLine } from './clear.ts';
import type { Plan } from './plan.ts';
import { quotePath } from './quoting.ts';

/** `directory` is absolute. */
export function cdPlan(directory: string): Plan {
  return async function* (stage) {
    const activity = await stage.activity();
    if (!activity.foreground) throw foregroundUnknownError(stage.terminalName);
    const [shell] = activity.foreground;
    const family = shell && activity.state === 'idle' ? shellFamily(shell) : undefined;
    if (!family) {
      throw new OnptsError(
        'NOT_AT_PROMPT',
        `${stage.terminalName} is not a shell at its prompt: ${printable(describeForeground(activity))} is running there.`,
      );
    }

    // Shells that can keep a command out of their history do so for a leading space.
    const command = Buffer.from(` cd ${quotePath(directory, family)}\n`);
    assertLinesFit(stage.terminalName, command, stage.state);
    yield* clearLine(stage);
    yield command;
  };
}
