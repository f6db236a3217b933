import { usageError } from '../errors.ts';
import { encodeBytes, quoted } from '../text.ts';
import { sleep } from '../time.ts';
import { applicationForm, expectedForm, normalForm, type KeyForm } from './key-forms.ts';
import { ESC, keyNamed } from './key-names.ts';
import { CTRL_C, type Plan } from './plan.ts';

/** Longer than vim's usual, zsh's, readline's and tmux's wait for the rest of an escape sequence. */
const AFTER_ESCAPE_MS = 550;

export const CURSOR_KEY_FORMS = ['auto', 'normal', 'application'];

export function keysPlan(names: string[], cursorKeys = 'auto'): Plan {
  if (!Array.isArray(names) || !names.every((name) => typeof name === 'string'))
    throw usageError('The keys must be an array of names.');
  if (names.length === 0) throw usageError('Name at least one key, as in: onpts keys 2 C-c');
  if (!CURSOR_KEY_FORMS.includes(cursorKeys))
    throw usageError(`--cursor-keys takes auto, normal or application, not ${quoted(cursorKeys)}.`);
  const keys = names.map(keyNamed);
  const namedForm = cursorKeys === 'auto' ? undefined : cursorKeys === 'normal' ? normalForm : applicationForm;

  const plan: Plan = async function* (stage) {
    const { delayMs, signal } = stage;
    let form: KeyForm | undefined;
    for (const [index, key] of keys.entries()) {
      if (keys[index - 1]?.sequence === ESC) {
        yield 'drain';
        await sleep(AFTER_ESCAPE_MS, signal);
      }
      if (index > 0 && delayMs > 0) await sleep(delayMs, signal);
      // Any other key may start or end a program, so the form is found anew after it.
      form = key.capability === undefined ? undefined : (namedForm ?? form ?? (await expectedForm(stage, index > 0)));
      yield encodeBytes(form?.(key) ?? key.sequence);
    }
  };
  return Object.assign(plan, { isInterrupt: keys.map(({ sequence }) => sequence).join('') === CTRL_C });
}
