import type { Host } from '../../../core/host.ts';
import { isShell, type Program } from '../../../core/programs.ts';

/** The options with which a shell parses its input, and runs neither that nor a start-up file. */
const PARSE_ONLY: Record<string, string[]> = {
  bash: ['-n', '-O', 'extglob'],
  zsh: ['-fn'],
  fish: ['--no-config', '-n'],
  ...Object.fromEntries(['sh', 'dash', 'ksh'].map((name) => [name, ['-n']])),
};

/** `unknown` is for keys, a blank line, and a shell of which no copy can be asked. */
export type Syntax = 'complete' | 'incomplete' | 'unknown';

/** Whether the text is a command by itself. Another copy of a shell is asked, and to a REPL any words are one. */
export async function syntaxOf(host: Host, reader: Program, typed: Buffer): Promise<Syntax> {
  // Ctrl-U ends the clearing of the line. Any other key makes of the text what only the line editor knows.
  const input = typed.subarray(typed.lastIndexOf(0x15) + 1).map((byte) => (byte === 0x0d ? 0x0a : byte));
  const hasKeys = input.some((byte) => (byte < 0x20 && byte !== 0x0a) || byte === 0x7f);
  if (hasKeys || input.every((byte) => byte <= 0x20)) return 'unknown';
  if (!isShell(reader)) return 'complete';
  const options = PARSE_ONLY[reader.command];
  if (!options) return 'unknown';
  // At the end of a script, a shell forgives a continued line.
  if (/(?<!\\)(\\\\)*\\\n$/.test(Buffer.from(input).toString('latin1'))) return 'incomplete';

  // fish takes a script from a pipe, but not from the socket that a child gets.
  const parses = async (text: Uint8Array): Promise<boolean> =>
    (await host.run(['sh', '-c', 'cat | "$@"', 'sh', reader.command, ...options], { input: text })).status === 0;
  // It forgives an open here-document too, which alone would take a stray parenthesis.
  const isInDocument = async (): Promise<boolean> =>
    Buffer.from(input).includes('<<') && parses(Buffer.concat([input, Buffer.from(')\n')]));
  if (await parses(input)) return (await isInDocument()) ? 'incomplete' : 'complete';
  return (await parses(Buffer.from('\n'))) ? 'incomplete' : 'unknown';
}
