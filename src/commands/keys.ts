import * as Args from '@oclif/core/args';
import { choice, targetArg } from '../cli/flags.ts';
import { keyboardFlags, TypingCommand } from '../cli/typing-command.ts';
import { KEY_NAMES } from '../operations/keys/key-names.ts';
import type { KeysOptions } from '../operations/shared/options.ts';
import type { Typed } from '../operations/shared/type-into-targets.ts';

export default class Keys extends TypingCommand<typeof Keys> {
  static override summary = 'Press named keys.';
  static override description =
    'A KEY is a single character or, in any letter case, Enter, Escape, Tab, BTab, BSpace, Space, Up, Down, Left, Right, Home, End, Insert, Delete, PageUp, PageDown or F1 to F12. C- before it means Ctrl, M- means Alt and S- means Shift. Spellings such as ^C, Ctrl+C, <Esc> and Return work too. An unknown name types nothing.';
  static override examples = [
    { command: 'onpts keys 2 C-c', description: 'Interrupt the program on pts/2.' },
    { command: 'onpts keys 2 Up Enter', description: 'Run the last command again.' },
  ];
  static override args = { target: targetArg, key: Args.string({ multiple: true, required: true }) };
  static override flags = {
    'cursor-keys': choice({
      helpValue: 'FORM',
      completions: ['auto', 'normal', 'application'],
      summary: 'Send Down as ESC [ B (normal), ESC O B (application), or as the program expects (auto, the default).',
    }),
    ...keyboardFlags,
  };
  static override completions = [...KEY_NAMES, 'C-c', 'C-d', 'C-l', 'C-z'];

  async run(): Promise<Typed> {
    const { keys } = await import('../operations/keys/keys.ts');
    const cursorKeys = this.flags['cursor-keys'] as KeysOptions['cursorKeys'];
    return this.type((options) => keys(this.args.target, this.args.key, { ...options, cursorKeys }));
  }
}
