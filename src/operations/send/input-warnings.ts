import { isInteractiveShell } from '../../core/programs.ts';
import { decodeBytes, hasStrayBytes } from '../../core/text.ts';
import type { SendContext } from '../shared/plan.ts';

export interface Treatment {
  paste?: boolean;
  enter?: boolean;
  newline?: boolean;
}

/** Passes input on unchanged, and warns once if it is a file that the shell there will misread. */
export async function* withInputWarnings(
  chunks: AsyncIterable<Buffer>,
  context: SendContext,
  { paste, enter, newline }: Treatment,
): AsyncGenerator<Buffer, void> {
  const warn = (problem: string): void =>
    context.onNotice?.(
      `Warning: the input ${problem}, which the shell on ${context.terminalName} gets byte for byte. --file types a text file as it was meant.`,
    );
  let isWatching = true;
  let isUnfinished = false;
  let isFirst = true;
  for await (const chunk of chunks) {
    if (isWatching && chunk.length > 0) {
      const problem = problemIn(chunk, isFirst, paste);
      isFirst = false;
      isUnfinished = (chunk.at(-1) ?? 0) >= 0x20 && !paste && !enter && newline !== false;
      // The look is costly, and has to come before the typing changes what runs there.
      if (problem !== undefined || isUnfinished) isWatching = await hasShellInFront(context);
      if (isWatching && problem !== undefined) warn(problem);
      isWatching &&= problem === undefined;
    }
    yield chunk;
  }
  if (isWatching && isUnfinished) warn('ends in a line with no line feed');
}

function problemIn(chunk: Buffer, isFirst: boolean, paste: boolean | undefined): string | undefined {
  const bytes = chunk.toString('latin1');
  if (isFirst && /^(\xff\xfe|\xfe\xff|\0[^\0]\0|[^\0]\0[^\0]\0)/.test(bytes)) return 'is in UTF-16';
  if (isFirst && bytes.startsWith('\xef\xbb\xbf')) return 'starts with a byte-order mark';
  if (bytes.includes('\r\n')) return 'has CRLF line ends';
  // A tab with no line end after it may well be meant to complete.
  if (!paste && bytes.lastIndexOf('\t', bytes.lastIndexOf('\n')) >= 0 && bytes.includes('\n')) return 'has tabs';
  // A chunk may begin or end inside a character.
  const whole = chunk.subarray(isFirst ? 0 : chunk.indexOf('\n') + 1, chunk.lastIndexOf('\n') + 1);
  return hasStrayBytes(decodeBytes(whole)) ? 'is not UTF-8' : undefined;
}

async function hasShellInFront(context: SendContext): Promise<boolean> {
  const activity = await context.activity().catch(() => undefined);
  return activity?.foreground?.some(isInteractiveShell) === true;
}
