// A program asks its emulator for one of two forms of the cursor keys, and the kernel keeps no record of that.
import { Wait } from '../../core/delivery/wait.ts';
import type { Host } from '../../core/host.ts';
import { keyboardOf } from '../../core/keyboard.ts';
import { ProcessTree } from '../../core/occupants.ts';
import { lookUpProcess } from '../../core/origin.ts';
import { awaitsInput, shellFamily, type Program } from '../../core/programs.ts';
import { examine, type Activity } from '../../core/survey.ts';
import { receiversOf } from '../../core/targets/receivers.ts';
import { isEmulatorFault } from '../../emulators/emulator.ts';
import { Panes } from '../../emulators/panes.ts';
import type { SendContext } from '../shared/plan.ts';
import { ESC, type Key } from './key-names.ts';

/** How long the keys before a cursor key get to take effect. */
const SETTLE_MS = 500;
const BETWEEN_LOOKS_MS = 10;
const EMULATOR_MS = 2000;
const ARROWS = ['kcuu1', 'kcud1', 'kcuf1', 'kcub1'];

export type KeyForm = (key: Key) => string;

export const normalForm: KeyForm = ({ sequence }) => sequence;
export const applicationForm: KeyForm = ({ sequence }) => sequence.replace('[', 'O');

/** The emulator knows which form of the arrows was asked for. For all else, the program's kind has to tell. */
export async function expectedForm(context: SendContext, followsKeys: boolean): Promise<KeyForm> {
  const activity = followsKeys ? await settled(context) : await context.activity();
  const [arrows, likely] = await Promise.all([formInPane(context, activity), likelyForm(context, activity)]);
  return (key) => (arrows && ARROWS.includes(key.capability ?? '') ? arrows : likely)(key);
}

async function formInPane(context: SendContext, { terminal, attached }: Activity): Promise<KeyForm | undefined> {
  const { backend, signal, onNotice } = context;
  const leader = new ProcessTree(attached).leaderOf(terminal.name);
  const parent = leader && (await lookUpProcess(backend.processes, leader.parent));
  if (!parent) return undefined;
  const waitOptions = { signal, timeoutMs: EMULATOR_MS };
  try {
    const pane = await new Panes({ backend }, waitOptions).find(terminal, new ProcessTree([leader, parent]), 'tmux');
    const modes = await pane?.modes?.(waitOptions);
    return modes && (modes.cursorKeys === 'application' ? applicationForm : normalForm);
  } catch (error) {
    // Another route may well reach the terminal.
    if (!isEmulatorFault(error)) throw error;
    onNotice?.(`Warning: the form of the arrows is a guess. ${error.message}`);
    return undefined;
  }
}

/** A program that looks its keys up in terminfo gets what stands there for its TERM. Any other gets the normal form. */
async function likelyForm(context: SendContext, activity: Activity): Promise<KeyForm> {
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
