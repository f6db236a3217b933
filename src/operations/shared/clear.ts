import type { Modes } from '../../core/backend.ts';
import type { Chunk } from '../../core/delivery/sender.ts';
import { sleep } from '../../core/time.ts';
import type { SendContext } from './plan.ts';

const CTRL_E = 0x05;
const CTRL_U = 0x15;
const NEW_PROMPT_MS = 100;

/** Discards a half-typed line. */
export async function* clearLine(context: SendContext): AsyncGenerator<Chunk> {
  const { modes } = context.state;
  const atPrompt = (await context.activity()).state === 'idle';

  // Only Ctrl-C works in every editing mode and drops the earlier lines of an unfinished command.
  if (atPrompt && modes.interrupt !== null) {
    yield Uint8Array.of(modes.interrupt);
    yield 'drain';
    await sleep(NEW_PROMPT_MS, context.signal);
  }

  yield eraseKeys(modes, atPrompt);
}

/** The keys that erase the current line, without a signal. */
export function eraseKeys({ lineMode, killLine }: Modes, atPrompt: boolean): Uint8Array {
  if (lineMode) return Uint8Array.from(killLine === null ? [] : [killLine]);
  // In vi command mode, where fish stays after Ctrl-C, A starts inserting. Elsewhere it is one more letter to erase.
  return Uint8Array.from([...Buffer.from(atPrompt ? 'A' : ''), CTRL_E, CTRL_U]);
}
