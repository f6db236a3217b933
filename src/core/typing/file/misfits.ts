import { isInteractiveShell } from '../../programs.ts';
import { decodeBytes, hasStrayBytes } from '../../text.ts';
import type { Stage } from '../plan.ts';

export interface Treatment {
  paste?: boolean;
  enter?: boolean;
  newline?: boolean;
}

/** Passes input on unchanged, and warns once if it is a file that the shell there will misread. */
export async function* warningOfMisfits(
  chunks: AsyncIterable<Buffer>,
  stage: Stage,
  { paste, enter, newline }: Treatment,
): AsyncGenerator<Buffer, void> {
  const warn = (misfit: string): void =>
    stage.onNotice?.(
      `Warning: the input ${misfit}, which the shell on ${stage.terminalName} gets byte for byte. --file types a text file as it was meant.`,
    );
  let isWatching = true;
  let isUnfinished = false;
  let isFirst = true;
  for await (const chunk of chunks) {
    if (isWatching && chunk.length > 0) {
      const misfit = misfitIn(chunk, isFirst, paste);
      isFirst = false;
      isUnfinished = (chunk.at(-1) ?? 0) >= 0x20 && !paste && !enter && newline !== false;
      // The look is costly, and has to come before the typing changes what runs there.
      if (misfit !== undefined || isUnfinished) isWatching = await hasShellInFront(stage);
      if (isWatching && misfit !== undefined) warn(misfit);
      isWatching &&= misfit === undefined;
    }
    yield chunk;
  }
  if (isWatching && isUnfinished) warn('ends in a line with no line feed');
}

function misfitIn(chunk: Buffer, isFirst: boolean, paste: boolean | undefined): string | undefined {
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

async function hasShellInFront(stage: Stage): Promise<boolean> {
  const activity = await stage.activity().catch(() => undefined);
  return activity?.foreground?.some(isInteractiveShell) === true;
}
