import { usageError } from '../../core/errors.ts';
import { encodeBytes, quoted } from '../../core/text.ts';
import { sleep } from '../../core/time.ts';
import type { HostOverride } from '../shared/fleet.ts';
import type { KeysOptions } from '../shared/options.ts';
import { CTRL_C, type Plan } from '../shared/plan.ts';
import { typeInto, type Typed } from '../shared/type-into-targets.ts';
import { applicationForm, expectedForm, normalForm, type KeyForm } from './key-forms.ts';
import { ESC, keyNamed } from './key-names.ts';

export async function keys(
  target: string | number,
  names: string[],
  options: KeysOptions & HostOverride = {},
): Promise<Typed> {
  const plan = keysPlan(names, options.cursorKeys);
  return typeInto(target, () => plan, options);
}

/** Longer than vim's usual, zsh's, readline's and tmux's wait for the rest of an escape sequence. */
const AFTER_ESCAPE_MS = 550;

const CURSOR_KEY_FORMS = ['auto', 'normal', 'application'];

function keysPlan(names: string[], cursorKeys = 'auto'): Plan {
  if (!Array.isArray(names) || !names.every((name) => typeof name === 'string'))
    throw usageError('The keys must be an array of names.');
  if (names.length === 0) throw usageError('Name at least one key, as in: onpts keys 2 C-c');
  if (!CURSOR_KEY_FORMS.includes(cursorKeys))
    throw usageError(`--cursor-keys takes auto, normal or application, not ${quoted(cursorKeys)}.`);
  const keys = names.map(keyNamed);
  const namedForm = cursorKeys === 'auto' ? undefined : cursorKeys === 'normal' ? normalForm : applicationForm;

  const plan: Plan = async function* (context) {
    const { delayMs, signal } = context;
    let form: KeyForm | undefined;
    for (const [index, key] of keys.entries()) {
      if (keys[index - 1]?.sequence === ESC) {
        yield 'drain';
        await sleep(AFTER_ESCAPE_MS, signal);
      }
      if (index > 0 && delayMs > 0) await sleep(delayMs, signal);
      // Any other key may start or end a program, so the form is found anew after it.
      form = key.capability === undefined ? undefined : (namedForm ?? form ?? (await expectedForm(context, index > 0)));
      yield encodeBytes(form?.(key) ?? key.sequence);
    }
  };
  return Object.assign(plan, { isInterrupt: keys.map(({ sequence }) => sequence).join('') === CTRL_C });
}
