// Nothing on a screen says what is a prompt. These go by the prompts that were seen, and by what prompts look like.
import { squeezed, type Row } from './rows.ts';

/** As shells, and the line editors of Python, IPython and gdb, end theirs. */
const PROMPT_END = /(?:[$#%>❯»)\]]|\]:|\.\.\.:?) +$/;
const PROMPT_AND_COMMAND = /^\S.{0,80}?[$#%>❯»] \S|^[$#%>❯»➜λ] /;
/** A path, a login or an ornament. */
const UPPER_ROW_SIGN = /[~/@]|[^\0-\x7f\p{L}]/u;
/** A shorter start would be found in output by chance. */
const TELLING_START = 6;

/** The prompts of one terminal. */
export class Prompts {
  readonly #shapes = new Set<string>();

  get isEmpty(): boolean {
    return this.#shapes.size === 0;
  }

  add(prompt: string): void {
    if (shapeOf(prompt) !== '') this.#shapes.add(shapeOf(prompt));
  }

  /** It is one that was seen. */
  has(text: string): boolean {
    return this.#shapes.has(shapeOf(text));
  }

  /** It is one that was seen, or ends as prompts do. */
  resemble(text: string): boolean {
    return this.has(text) || PROMPT_END.test(text);
  }

  /** The row starts with one that was seen. */
  start(row: string): boolean {
    return [...this.#shapes].some((shape) => shapeOf(row).startsWith(shape));
  }

  /** What stands before the prompt that ends this line, as output without a line feed does. Null if none is seen. */
  textBefore(line: string): string | null {
    const find = (shape: string, end: string): number => line.search(new RegExp(`${sourceOf(shape)}${end}`));
    // A prompt with the directory in it changes its end.
    const places = [...this.#shapes].flatMap((shape) => [
      find(shape, '\\s*$'),
      shape.length > TELLING_START ? find(shape.slice(0, TELLING_START), '') : -1,
    ]);
    const at = Math.min(...places.filter((place) => place >= 0));
    return at === Infinity ? null : line.slice(0, at).trimEnd();
  }
}

/** The row has only what Python, IPython and node put before the further rows of a command. */
export function isContinuationPrompt(row: string): boolean {
  return /^\s*\.\.\.:?$/.test(row);
}

/** The row has only a prompt for more of a command, such as zsh's "for>". */
export function isBarePrompt(row: string): boolean {
  return isContinuationPrompt(row) || /^\s*[a-z.]*>$/.test(row);
}

/** The end of `text` with which an earlier row starts. Output that had no line feed stands before a prompt. */
export function promptIn(text: string, earlier: Row[]): string {
  if (!PROMPT_END.test(text)) return text;
  for (let start = 0; start < text.trimEnd().length; start++) {
    const end = text.slice(start);
    if (!end.startsWith(' ') && earlier.some((row) => row.text.startsWith(end))) return end;
  }
  return text;
}

/** For a terminal whose prompt has not been seen. */
export function looksLikeCommand(row: string): boolean {
  return PROMPT_AND_COMMAND.test(row);
}

/**
 * Takes the upper rows of a prompt of several rows off the end of an answer. `before` ends with the earlier prompt. An
 * answer can end as the last one did, so a row is kept unless everything says that it belongs to the prompt.
 */
export function withoutUpperRows(answer: string[], before: Row[], isWholeHistory: boolean): string[] {
  const last = before.at(-1);
  const prompt = shapeOf(last?.text.slice(0, last.cursor) ?? '');
  const prompted = before.flatMap(({ text }, index) => (prompt && shapeOf(text).startsWith(prompt) ? [index] : []));
  // One command that is repeated has the same rows above every prompt.
  const commands = new Set(prompted.slice(0, -1).map((index) => before[index]?.text));
  if (prompted.length === 0 || (commands.size < 2 && !isWholeHistory)) return answer;

  const isUpperRow = (height: number): boolean => {
    const [row, earlier] = [answer.at(-height), before.at(-1 - height)?.text];
    if (row === undefined || earlier === undefined || shapeOf(row) !== shapeOf(earlier)) return false;
    const above = prompted.map((index) => before[index - height]?.text ?? (isWholeHistory ? '' : row));
    return above.every((text) => UPPER_ROW_SIGN.test(text));
  };
  let height = 0;
  while (isUpperRow(height + 1)) height++;
  return answer.slice(0, answer.length - height);
}

/** Counters, clocks and exit statuses change from one prompt to the next. */
function shapeOf(text: string): string {
  return squeezed(text).replace(/\d+/g, '0');
}

function sourceOf(shape: string): string {
  const parts = Array.from(shape, (sign) =>
    sign === '0' ? '\\d[\\d\\s]{0,20}' : sign.replace(/[^\w\x80-\uffff]/, '\\$&'),
  );
  return parts.join('\\s*');
}
