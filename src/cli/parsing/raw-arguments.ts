import { readFileSync } from 'node:fs';
import { localPlatform } from '../../backends/platforms.ts';
import { usageError } from '../../core/errors.ts';
import { decodeBytes } from '../../core/text.ts';
import { attempt } from '../../hosts/native/files.ts';

/** The arguments, with the bytes that Node replaces by U+FFFD where they are not UTF-8. */
export function rawArguments(words: string[], argumentsFile = attempt(localPlatform).value?.argumentsFile): string[] {
  if (!words.some((word) => word.includes('\ufffd'))) return words;
  const all = argumentsFile === undefined ? undefined : attempt(() => readFileSync(argumentsFile, 'latin1')).value;
  const raw = all
    ?.split('\0')
    .slice(-words.length - 1, -1)
    .map((word) => Buffer.from(word, 'latin1'));
  if (raw && words.every((word, index) => word === raw[index]?.toString())) return raw.map(decodeBytes);
  throw usageError('An argument is not UTF-8, and this system does not give its bytes. Pipe them in instead.');
}
