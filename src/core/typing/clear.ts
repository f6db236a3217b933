import type { Modes } from '../backend.ts';
import type { Stroke } from '../delivery/typist.ts';
import { sleep } from '../time.ts';
import type { Stage } from './plan.ts';

const CTRL_E = 0x05;
const CTRL_U = 0x15;
const NEW_PROMPT_MS = 100;

/** Discards a half-typed line. */
export async function* clearLine(stage: Stage): AsyncGenerator<Stroke> {
  const { modes } = stage.state;
  const atPrompt = (await stage.activity()).state === 'idle';

  // Only Ctrl-C works in every editing mode and drops the earlier lines of an unfinished command.
  if (atPrompt && modes.interrupt !== null) {
    yield Uint8Array.of(modes.interrupt);
    yield 'drain';
    await sleep(NEW_PROMPT_MS, stage.signal);
  }

  yield eraseKeys(modes, atPrompt);
}

/** The keys that erase the current line, without a signal. */
export function eraseKeys({ lineMode, killLine }: Modes, atPrompt: boolean): Uint8Array {
  if (lineMode) return Uint8Array.from(killLine === null ? [] : [killLine]);
  // In vi command mode, where fish stays after Ctrl-C, A starts inserting. Elsewhere it is one more letter to erase.
  return Uint8Array.from([...Buffer.from(atPrompt ? 'A' : ''), CTRL_E, CTRL_U]);
}
