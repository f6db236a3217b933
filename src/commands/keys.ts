import { defineCommand } from '../cli/definition.ts';
import { KEYBOARD_OPTIONS, TYPING_EXIT_STATUSES, TYPING_OPTIONS } from '../cli/typing/options.ts';
import { performTyping } from '../cli/typing/perform-typing.ts';
import { KEY_NAMES } from '../operations/keys/key-names.ts';
import { CURSOR_KEY_FORMS, keys } from '../operations/keys/keys.ts';
import type { KeysOptions } from '../operations/shared/options.ts';

export default defineCommand({
  position: 30,
  summary: 'Press named keys.',
  operands: 'TARGET KEY...',
  description: [
    'A KEY is a single character or, in any letter case, Enter, Escape, Tab, BTab, BSpace, Space, Up, Down, Left, Right, Home, End, Insert, Delete, PageUp, PageDown or F1 to F12. C- before it means Ctrl, M- means Alt and S- means Shift. Spellings such as ^C, Ctrl+C, <Esc> and Return work too. An unknown name types nothing.',
  ],
  examples: [
    ['onpts keys 2 C-c', 'Interrupt the program on pts/2.'],
    ['onpts keys 2 Up Enter', 'Run the last command again.'],
  ],
  options: {
    'cursor-keys': {
      value: 'FORM',
      choices: CURSOR_KEY_FORMS,
      summary: 'Send Down as ESC [ B (normal), ESC O B (application), or as the program expects (auto, the default).',
    },
    ...KEYBOARD_OPTIONS,
    ...TYPING_OPTIONS,
  },
  takesText: true,
  exitStatuses: TYPING_EXIT_STATUSES,
  complete: () => [...KEY_NAMES, 'C-c', 'C-d', 'C-l', 'C-z'].map((key) => [key, 'key']),

  perform(flags, [target, ...names]) {
    const cursorKeys = flags['cursor-keys'] as KeysOptions['cursorKeys'];
    return performTyping(flags, target, (aim, options) => keys(aim, names, { ...options, cursorKeys }));
  },
});
