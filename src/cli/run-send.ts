import { send } from '../library/send.ts';
import type { Flags } from './options.ts';
import { runTyping } from './run-typing.ts';
import { standardInput } from './standard-input.ts';

export async function runSend(flags: Flags, [target, ...words]: string[]): Promise<number> {
  const { enter, paste, clear } = flags;
  const stdin = flags['no-stdin'] ? undefined : standardInput();
  const text = words.length > 0 ? words.join(' ') : null;
  return runTyping(flags, target, (aim, options) =>
    send(aim, text, { ...options, input: stdin?.chunks, newline: !flags['no-newline'], enter, paste, clear }),
  ).finally(() => stdin?.close());
}
