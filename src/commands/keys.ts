import { commandFor } from '../cli/base-command.ts';
import { runTyping } from '../cli/run-typing.ts';
import { keys } from '../library/keys.ts';

export default commandFor('keys', (flags, [target, ...names]) =>
  runTyping(flags, target, (aim, options) => keys(aim, names, options)),
);
