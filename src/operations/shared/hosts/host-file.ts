import { isUtf8 } from 'node:buffer';
import { homedir } from 'node:os';
import type { WaitOptions } from '../../../core/delivery/sender.ts';
import { usageError } from '../../../core/errors.ts';
import { quoted } from '../../../core/text.ts';
import type { Input } from '../options.ts';
import { readAll } from '../text-file/read-all.ts';
import { linesOf } from '../text-file/text-of.ts';
import type { HostNames } from './names.ts';

/** Brackets may hold commas and spaces. Spreadsheets put quotes around a cell. */
const ENTRY = /(?:\[[^[\]]*\]|[^\s,"])+/g;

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
  for (const [index, line] of textIn(name, bytes)
    .split(/[\n\x85\u2028\u2029]/)
    .entries()) {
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
  } catch {
    // The entry with the damage is then named, with its line.
    return bytes.toString().replace(/\r\n?/g, '\n');
  }
}

function entriesOf(line: string): string[] {
  // Text copied from a web page can hold characters that nobody sees.
  const text = line.replace(/#.*|\p{Cf}/gsu, '').trim();
  // Excel may name its separator in a line of its own.
  if (/^"?sep=.?"?$/.test(text)) return [];
  // Spreadsheets in much of Europe put semicolons between cells. In any other place one may mean a comment.
  const isRow = /^(;*|[^;\s]\S*)$/.test(text);
  return (isRow ? text.replaceAll(';', ',') : text).match(ENTRY) ?? [];
}
