// A program asks its emulator for one of two forms of the cursor keys, and the kernel keeps no record of that.
import { Wait } from '../../core/delivery/wait.ts';
import type { Host } from '../../core/host.ts';
import { keyboardOf } from '../../core/keyboard.ts';
import { awaitsInput, shellFamily, type Program } from '../../core/programs.ts';
import { examine, type Activity } from '../../core/survey.ts';
import { receiversOf } from '../../core/targets/receivers.ts';
import type { SendContext } from '../shared/plan.ts';
import { ESC, type Key } from './key-names.ts';

/** How long the keys before a cursor key get to take effect. */
const SETTLE_MS = 500;
const BETWEEN_LOOKS_MS = 10;

export type KeyForm = (key: Key) => string;

export const normalForm: KeyForm = ({ sequence }) => sequence;
export const applicationForm: KeyForm = ({ sequence }) => sequence.replace('[', 'O');

/** A program that looks its keys up in terminfo gets what stands there for its TERM. Any other gets the normal form. */
export async function expectedForm(context: SendContext, followsKeys: boolean): Promise<KeyForm> {
  const activity = followsKeys ? await settled(context) : await context.activity();
  if ((activity.queue ?? context.state).modes.lineMode) return normalForm;
  for (const reader of (await receiversOf(activity)).readers) {
    // A shell's `read` gets plain bytes, whatever its line editor has loaded.
    if (shellFamily(reader) && activity.state !== 'idle') continue;
    if ((await keyboardOf(reader)).terminfo) return terminfoForm(context.backend.host, reader);
  }
  return normalForm;
}

async function settled(context: SendContext): Promise<Activity> {
  const wait = new Wait('the keys to be read', { signal: context.signal });
  for (let calmLooks = 0; ; await wait.pause(BETWEEN_LOOKS_MS)) {
    const activity = await examine(await context.look());
    calmLooks = activity.queue?.empty !== false && activity.foreground?.some(awaitsInput) ? calmLooks + 1 : 0;
    if (calmLooks === 2 || wait.elapsedMs > SETTLE_MS) return activity;
  }
}

/** TERM is the target's word, so nothing but a plain escape sequence is taken from its entry. */
async function terminfoForm(host: Host, { probe }: Program): Promise<KeyForm> {
  const type = (await probe?.terminalType()) ?? '';
  const entry = /^\w[\w.+-]*$/.test(type) ? (await host.run(['infocmp', '-1', type])).stdout.toString() : '';
  return (key) => {
    const tail = new RegExp(`^\\s${key.capability}=\\\\E([[O][\\w[;~]+),$`, 'm').exec(entry)?.[1];
    return tail === undefined ? applicationForm(key) : ESC + tail;
  };
}
