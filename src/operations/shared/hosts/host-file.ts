import { isUtf8 } from 'node:buffer';
import { homedir } from 'node:os';
import type { WaitOptions } from '../../../core/delivery/sender.ts';
import { OnptsError, usageError } from '../../../core/errors.ts';
import { quoted } from '../../../core/text.ts';
import type { Input } from '../options.ts';
import { readAll } from '../text-file/read-all.ts';
import { linesOf } from '../text-file/text-of.ts';
import type { HostNames } from './names.ts';

/** Brackets may hold commas and spaces. Spreadsheets put quotes around a cell. */
const ENTRY = /(?:\[[^[\]]*\]|[^\s,"\x85])+/g;

/** Adds the hosts of a file, or of standard input for `-`. */
export async function addHostFile(
  names: HostNames,
  path: string,
  options: WaitOptions & { standardInput?: Input },
): Promise<void> {
  const name = path === '-' ? 'Standard input' : quoted(path);
  const { standardInput: input } = options;
  // No shell expands a tilde that follows the @.
  const source = path === '-' ? input !== undefined && { input } : { path: path.replace(/^~(?=\/)/, () => homedir()) };
  if (!source) throw usageError('@- reads the hosts from standard input, and nothing is piped in.');
  const bytes = await readAll(source, `${name} is too large to be a list of hosts.`, options);

  let isEmpty = true;
  for (const [index, line] of textIn(name, bytes).split('\n').entries()) {
    for (const entry of entriesOf(line)) {
      names.add(entry, `${name}, line ${index + 1}: `);
      isEmpty = false;
    }
  }
  if (isEmpty) throw usageError(`${name} names no host.`);
}

function textIn(name: string, bytes: Buffer): string {
  try {
    // Names are ASCII, so the code page of the comments does not matter.
    return linesOf({ name, bytes, encoding: isUtf8(bytes) || bytes.includes(0) ? undefined : 'latin1' });
  } catch (cause) {
    throw new OnptsError('FILE_ENCODING', `${name} is no plain text. Save the list of hosts as UTF-8.`, { cause });
  }
}

function entriesOf(line: string): string[] {
  // Text copied from a web page can hold characters that nobody sees.
  const text = line.replace(/#.*|\p{Cf}/gsu, '').trim();
  // Spreadsheets in much of Europe put semicolons between cells. In any other place one may mean a comment.
  const isRow = /^(;*|[^;\s]\S*)$/.test(text);
  return (isRow ? text.replaceAll(';', ',') : text).match(ENTRY) ?? [];
}
