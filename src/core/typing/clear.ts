import type { Stroke } from '../delivery/typist.ts';
import { sleep } from '../time.ts';
import type { Stage } from './plan.ts';

const CTRL_E = 0x05;
const CTRL_U = 0x15;
const NEW_PROMPT_MS = 100;

/** Discards a half-typed line. */
export async function* clearLine(stage: Stage): AsyncGenerator<Stroke> {
  const { lineMode, interrupt, killLine } = stage.state.modes;
  const atPrompt = (await stage.activity()).state === 'idle';

  // Only Ctrl-C works in every editing mode and drops the earlier lines of an unfinished command.
  if (atPrompt && interrupt !== null) {
    yield Uint8Array.of(interrupt);
    yield 'drain';
    await sleep(NEW_PROMPT_MS, stage.signal);
  }

  if (lineMode) {
    if (killLine !== null) yield Uint8Array.of(killLine);
    return;
  }
  // In vi command mode, where fish stays after Ctrl-C, A starts inserting. Elsewhere it is one more letter to erase.
  if (atPrompt) yield Buffer.from('A');
  yield Uint8Array.of(CTRL_E, CTRL_U);
}
