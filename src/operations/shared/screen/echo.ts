// Tells the echo of what was typed from what the program wrote. A screen does not say which is which, so this goes by
// the typed text, by who was reading when it was typed, and by where the cursor is.
import type { ComparedRow, Comparison } from './baseline.ts';
import { TextFinder, type Place } from './find-text.ts';
import { looksLikeCommand, Prompts } from './prompts.ts';
import { squeezed, widthOf, type Row } from './rows.ts';
import { caretForm, type TypedLine } from './typed-lines.ts';

export interface OutputRow extends Row {
  /** Where the program's own new text starts. Infinity if there is none. */
  start: number;
  isEcho: boolean;
  /** It may hold a piece of an echo. */
  isDoubtful: boolean;
}

export interface Output {
  rows: OutputRow[];
  /** The index of the row where the cursor was, unless that is gone. */
  origin: number | null;
  /** The index of the first row of the answer. */
  answerStart: number;
  /** The first line was certain to be echoed, and no echo is to be seen. */
  lacksEcho: boolean;
  /** Those that the typed lines stand behind. */
  prompts: Prompts;
}

export interface Circumstances {
  typed: TypedLine[];
  /** The text left of the cursor before the typing, in its row. */
  prompt: string;
  columns: number;
  isFullScreen: boolean;
}

export function separateEcho(comparison: Comparison, circumstances: Circumstances): Output {
  return new EchoSearch(comparison, circumstances).output();
}

class EchoSearch {
  readonly #compared: ComparedRow[];
  readonly #origin: number | null;
  readonly #given: Circumstances;
  readonly #rows: OutputRow[];
  readonly #finder: TextFinder;
  readonly #prompts = new Prompts();
  /** The latest echo of each line. */
  readonly #echoes = new Map<TypedLine, Place>();

  constructor({ rows, origin }: Comparison, given: Circumstances) {
    this.#compared = rows;
    this.#origin = origin;
    this.#given = given;
    this.#rows = rows.map(({ text, wraps, cursor, old }) => ({
      text,
      wraps,
      cursor,
      start: old,
      isEcho: false,
      isDoubtful: false,
    }));
    this.#finder = new TextFinder(rows, given.columns);
  }

  output(): Output {
    const { typed, prompt, isFullScreen } = this.#given;
    const [first] = typed;
    if (first?.reader !== 'busy' && !isFullScreen) this.#prompts.add(prompt);

    this.#findFirstEchoes();
    for (const line of typed) this.#findLaterEchoes(line);
    this.#findUnforeseenEchoes();
    if (isFullScreen) this.#hideEdits();
    else this.#hideSuggestions();

    // What Ctrl-C broke off is no part of the answer to the text that follows it.
    const asked = typed.find(({ end }) => end !== '\x03') ?? first;
    const echo = asked && this.#echoes.get(asked);
    const answerStart = echo ? echo.last + Number(echo.end === Infinity) : (this.#origin ?? 0);
    return {
      rows: this.#rows,
      origin: this.#origin,
      answerStart,
      lacksEcho: this.#lacksEcho(),
      prompts: this.#prompts,
    };
  }

  /** Lines are echoed in the order in which they were typed. */
  #findFirstEchoes(): void {
    let from = 0;
    for (const [index, line] of this.#given.typed.entries()) {
      if (line.reader === 'silent') continue;
      const place = index === 0 && this.#isAtPrompt ? this.#atPrompt(line) : this.#next(from, line);
      const isUncertain = !place || line.reader === 'busy' || line.reader === 'relay' || this.#given.isFullScreen;
      // Output can tear the kernel's echo apart, and a full-screen program shows of a line whatever it likes.
      if (isUncertain && line.text !== '' && (this.#hasOrigin || this.#given.isFullScreen))
        for (const row of this.#rows.slice(from, place?.first)) row.isDoubtful = true;
      if (!place) continue;
      this.#hide(line, place);
      from = place.last + 1;
    }
  }

  /** The first line went to a line editor, or may have, and its prompt is still there. */
  get #isAtPrompt(): boolean {
    const { typed, prompt } = this.#given;
    const isEdited = typed[0]?.reader === 'editor' || typed[0]?.reader === 'relay';
    return isEdited && prompt.trim() !== '' && this.#hasOrigin;
  }

  get #hasOrigin(): boolean {
    const row = this.#compared[this.#origin ?? -1];
    return row !== undefined && (row.old > 0 || this.#given.prompt.trim() === '');
  }

  /** Whatever the editor has made of the line, it stands behind the prompt. */
  #atPrompt(line: TypedLine): Place | null {
    const origin = this.#origin ?? 0;
    const whole = this.#finder.lineFrom(origin);
    let place: Place | null = null;
    for (let index = origin; index <= whole.last && !place; index++) place = this.#finder.startingIn(index, line);
    if (line.end === '' && !line.hasKeys) return place;
    // A draft or a completion may go on behind the text.
    const { last } = place && !line.hasKeys ? place : whole;
    const pieces = place ? null : this.#finder.piecesFrom(origin, line);
    const lastPiece = pieces && pieces.first <= last + 1 ? pieces.last : last;
    // An editor that draws may also draw the upper rows of its prompt again.
    const first = this.#compared[origin]?.old === Infinity ? origin : 0;
    return { first, last: Math.max(last, lastPiece), prefix: this.#given.prompt, end: Infinity };
  }

  #next(from: number, line: TypedLine): Place | null {
    for (let index = from; index < this.#rows.length; index++) {
      const place = this.#startingIn(index, line);
      if (place) return place;
    }
    return this.#finder.piecesFrom(from, line);
  }

  #startingIn(index: number, line: TypedLine): Place | null {
    const row = this.#rows[index];
    const place = row && row.start !== Infinity && !row.isEcho ? this.#finder.startingIn(index, line) : null;
    const isWholeRow = line.end !== '' || line.hasKeys || this.#given.isFullScreen;
    return place && isWholeRow ? { ...place, end: Infinity } : place;
  }

  /** A line editor draws a line that was typed ahead when it gets to it, and draws a line again after a notice. */
  #findLaterEchoes(line: TypedLine): void {
    if (line.reader === 'kernel') return;
    // Tab and Ctrl-L make it draw the line again, with whatever was in it before.
    if (line.end === '' && /[\t\f]/.test(line.keys))
      for (const [index, { text }] of this.#rows.entries())
        if (this.#prompts.start(text)) this.#hideRows(this.#finder.lineFrom(index));

    for (let index = this.#echoes.get(line)?.last ?? 0; index < this.#rows.length; index++) {
      const place = this.#startingIn(index, line);
      if (!place) continue;
      const earlier = this.#echoes.get(line);
      const isTypedAhead = line.reader !== 'editor' && !(earlier && this.#prompts.resemble(earlier.prefix));
      if (isTypedAhead && this.#prompts.resemble(place.prefix)) this.#hide(line, place);
      else if (this.#given.isFullScreen || this.#prompts.has(place.prefix)) this.#hideRows(place);
      else if (isTypedAhead && (place.prefix.trim() !== '' || this.#origin === null))
        for (const row of this.#rows.slice(place.first, place.last + 1)) row.isDoubtful = true;
    }
  }

  /** An empty line, a command recalled with Up or an abbreviation: none is found by its text. */
  #findUnforeseenEchoes(): void {
    const { typed } = this.#given;
    let from = 0;
    for (const [index, line] of typed.entries()) {
      if (!this.#echoes.has(line) && line.reader !== 'silent' && (line.end !== '' || line.hasKeys)) {
        const nextEcho = typed.slice(index + 1, index + 10).flatMap((later) => this.#echoes.get(later) ?? [])[0];
        this.#hideCarets(line, from);
        for (let at = from; at < (nextEcho?.first ?? this.#rows.length) && !this.#echoes.has(line); at++)
          if (this.#standsFor(line, at)) this.#hide(line, this.#finder.lineFrom(at));
      }
      from = (this.#echoes.get(line)?.last ?? from - 1) + 1;
    }
  }

  #standsFor({ reader, text, hasKeys, end }: TypedLine, index: number): boolean {
    const row = this.#rows[index];
    if (!row || row.isEcho || row.start === Infinity) return false;
    if (reader === 'kernel')
      return (
        text === '' && !hasKeys && end !== '\x03' && (row.text.slice(row.start) === '' || this.#prompts.has(row.text))
      );
    // A prompt with nothing behind it but the cursor is the next one.
    if (
      row.cursor !== undefined &&
      (this.#prompts.has(row.text.slice(0, row.cursor)) ? !hasKeys || end !== '' : text === '' && !hasKeys)
    )
      return false;
    if (this.#prompts.start(row.text) || (hasKeys && looksLikeCommand(row.text))) return true;
    return text === '' && this.#rows[index - 1]?.isEcho === true && /^\s*(\.\.\.:?|\w*>)$/.test(row.text);
  }

  #hideCarets(line: TypedLine, from: number): void {
    const carets = caretForm(line);
    if (carets === line.keys) return;
    const row = this.#rows.slice(from).find(({ text, start }) => text.includes(carets, start));
    if (!row) return;
    row.start = row.text.indexOf(carets, row.start) + carets.length;
    if (row.start >= row.text.length && row.cursor === undefined) Object.assign(row, { start: Infinity, isEcho: true });
  }

  /** Until Enter has been acted on, what lies beyond the cursor is the editor's: a suggestion, a menu or a preview. */
  #hideSuggestions(): void {
    const index = this.#rows.findIndex(({ cursor }) => cursor !== undefined);
    const row = this.#rows[index];
    // But a list of completions is what Tab asks for.
    if (!row?.isEcho || this.#given.typed.at(-1)?.keys.endsWith('\t')) return;
    row.text = row.text.slice(0, row.cursor);
    this.#hideRows({ first: index + 1, last: this.#rows.length - 1, prefix: '', end: Infinity });
  }

  /** A row in which only typed text has changed is older text and echo. */
  #hideEdits(): void {
    const typed = this.#given.typed.map(({ keys }) => squeezed(keys)).join('');
    for (const [index, { text, was = '' }] of this.#compared.entries()) {
      let [start, end] = [0, 0];
      const shorter = Math.min(text.length, was.length);
      while (start < shorter && text[start] === was[start]) start++;
      while (start + end < shorter && text.at(-1 - end) === was.at(-1 - end)) end++;
      const isEdit = start + end > 0 && typed.includes(squeezed(text.slice(start, text.length - end)));
      if (isEdit) this.#hideRows({ first: index, last: index, prefix: '', end: Infinity });
    }
  }

  #hide(line: TypedLine, place: Place): void {
    // An editor that fills its last row goes on to the next before it ends the line.
    const [last, next] = this.#rows.slice(place.last, place.last + 2);
    const isFull =
      last !== undefined &&
      widthOf(last.text) >= this.#given.columns &&
      squeezed(last.text).endsWith(line.text.slice(-8));
    const spills =
      isFull &&
      line.reader !== 'kernel' &&
      next !== undefined &&
      (next.text === '' || (last.wraps && next.cursor === 0));
    const whole = spills ? { ...place, last: place.last + 1, end: Infinity } : place;
    this.#echoes.set(line, whole);
    if (line.reader === 'editor' || line.reader === 'kernel' || this.#prompts.resemble(place.prefix))
      this.#prompts.add(place.prefix);
    this.#hideRows(whole);
  }

  #hideRows({ first, last, end }: Place): void {
    for (const [index, row] of this.#rows.slice(first, last + 1).entries())
      Object.assign(row, { isEcho: true, start: first + index === last ? end : Infinity });
  }

  #lacksEcho(): boolean {
    const [line] = this.#given.typed;
    if (!line || line.reader === 'busy' || line.reader === 'silent') return false;
    const echo = this.#echoes.get(line);
    if (!echo) return line.reader === 'kernel' ? line.text !== '' && !line.hasKeys : !this.#hasOrigin;
    // The prompt is as it was, and the cursor with it.
    const origin = this.#compared[this.#origin ?? -1];
    return (
      this.#isAtPrompt && line.end !== '' && line.text !== '' && origin?.old === Infinity && origin.cursor !== undefined
    );
  }
}
