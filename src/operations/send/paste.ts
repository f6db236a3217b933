import { OnptsError } from '../../core/errors.ts';

const START = Buffer.from('\x1b[200~');
const END = Buffer.from('\x1b[201~');
/** A paste acts only at its end, so this much can be read and checked before any of it is typed. */
const GATHERED_BYTES = 1024 * 1024;

export function assertPasteable(bytes: Buffer): void {
  if (bytes.includes(END)) {
    throw new OnptsError(
      'PASTE_MARKER',
      'The text holds the end marker of a paste (ESC [201~), so what follows it would act as keys. Remove it, or leave out --paste.',
    );
  }
}

export async function* bracketed(
  text: Buffer,
  input: AsyncIterable<Buffer>,
  lineBreak: Buffer,
): AsyncGenerator<Buffer, void> {
  let gathered = [START, text];
  let gatheredBytes = text.length;
  let recent = text;
  let begun = false;
  try {
    for await (const chunk of input) {
      recent = Buffer.concat([recent.subarray(-END.length), chunk]);
      assertPasteable(recent);
      gathered.push(Buffer.from(chunk));
      gatheredBytes += chunk.length;
      if (gatheredBytes <= GATHERED_BYTES) continue;
      begun = true;
      yield Buffer.concat(gathered);
      gathered = [];
    }
  } catch (error) {
    // Do not leave the program waiting inside a paste.
    if (begun) yield END;
    throw error;
  }
  yield Buffer.concat([...gathered, END, lineBreak]);
}
