// Tells the echo of what was typed from what the program wrote. A screen does not say which is which, so this goes by
// the typed text, by who was reading when it was typed, and by where the cursor is.
import { CTRL_C } from '../plan.ts';
import type { ComparedRow, Comparison } from './baseline.ts';
import { TextFinder, type Place, type Size } from './find-text.ts';
import { OutputRows, type OutputRow } from './output-rows.ts';
import { isBarePrompt, looksLikeCommand, Prompts } from './prompts.ts';
import { squeezed, textLeftOfCursor } from './rows.ts';
import { caretForm, mayBeAhead, type TypedLine } from './typed-lines.ts';

/** How far to look for a neighbour whose echo was found. */
const MOST_UNSEEN_LINES = 20;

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
  /** The prompt itself, where that text may start with output that had no line feed. */
  barePrompt: string;
  size: Size;
  isFullScreen: boolean;
}

export function separateEcho(comparison: Comparison, circumstances: Circumstances): Output {
  return new EchoSearch(comparison, circumstances).output();
}

class EchoSearch {
  readonly #origin: number | null;
  /** The row where the cursor was, if it still starts as it did. */
  readonly #promptRow: ComparedRow | undefined;
  /** The first line went to a line editor, or may have, and its prompt is still there. */
  readonly #isAtPrompt: boolean;
  readonly #given: Circumstances;
  readonly #rows: OutputRows;
  readonly #finder: TextFinder;
  readonly #prompts = new Prompts();
  /** Where each line was echoed. For one that was typed ahead, that is where the line editor got to it. */
  readonly #echoes = new Map<TypedLine, Place>();

  constructor({ rows, origin }: Comparison, given: Circumstances) {
    const [row, reader, hadPrompt] = [rows[origin ?? -1], given.typed[0]?.reader, given.prompt.trim() !== ''];
    this.#origin = origin;
    this.#promptRow = row && (row.old > 0 || !hadPrompt) ? row : undefined;
    this.#isAtPrompt = (reader === 'editor' || reader === 'relay') && hadPrompt && this.#promptRow !== undefined;
    this.#given = given;
    this.#rows = new OutputRows(rows);
    this.#finder = new TextFinder(rows, given.size);
    if (reader !== 'busy' && !given.isFullScreen)
      for (const prompt of [given.prompt, given.barePrompt]) this.#prompts.add(prompt);
  }

  output(): Output {
    const { typed, isFullScreen } = this.#given;
    this.#findFirstEchoes();
    this.#findOvertakingEchoes();
    for (const line of typed) if (line.reader !== 'kernel') this.#findLaterEchoes(line);
    this.#findEchoesWithoutText();
    this.#findBrokenEchoes();
    if (isFullScreen) this.#rows.strikeEdits(typed.map(({ keys }) => squeezed(keys)).join(''));
    // A list of completions is what Tab asks for.
    else if (!typed.at(-1)?.keys.endsWith('\t')) this.#rows.strikeSuggestions();

    // What Ctrl-C broke off is no part of the answer to the text that follows it.
    const asked = typed.find(({ end }) => end !== CTRL_C) ?? typed[0];
    const echo = asked && this.#echoes.get(asked);
    const answerStart = echo ? echo.last + Number(echo.end === Infinity) : (this.#origin ?? 0);
    return {
      rows: this.#rows.all,
      origin: this.#origin,
      answerStart,
      lacksEcho: this.#lacksEcho(),
      prompts: this.#prompts,
    };
  }

  /** Lines are echoed in the order in which they were typed. */
  #findFirstEchoes(): void {
    const { typed, isFullScreen } = this.#given;
    let from = 0;
    for (const [index, line] of typed.entries()) {
      if (line.reader === 'silent') continue;
      const place = index === 0 && this.#isAtPrompt ? this.#behindPrompt(line) : this.#nextPlace(from, line);
      // Output can tear the kernel's echo apart, and a full-screen program shows of a line whatever it likes.
      if (line.text !== '' && (isFullScreen || (this.#promptRow && (mayBeAhead(line) || !place))))
        this.#rows.doubt(from, place?.first);
      if (place) from = this.#accept(line, place).last + 1;
      else if (line.keys === '' && line.reader === 'busy' && index > 0 && this.#rows.unclaimed(from)?.text === '')
        this.#rows.strike({ first: from, last: from++ });
    }
  }

  /** An editor may read a line early and draw it late. The kernel's echo of what was typed after it then comes first. */
  #findOvertakingEchoes(): void {
    let from = 0;
    for (const line of this.#given.typed) {
      const echo = this.#echoes.get(line);
      if (!mayBeAhead(line) || (echo && !this.#prompts.resemble(echo.prefix))) continue;
      for (let index = from; index < (echo?.first ?? this.#rows.all.length); index++) {
        const place = this.#placeAt(index, line);
        if (place?.prefix !== '') continue;
        this.#rows.strike(place);
        from = place.last + 1;
        break;
      }
    }
  }

  /** Whatever the editor has made of the first line, it stands behind the prompt. */
  #behindPrompt(line: TypedLine): Place | null {
    const origin = this.#origin ?? 0;
    const whole = this.#finder.lineFrom(origin);
    let place: Place | null = null;
    for (let index = origin; index <= whole.last && !place; index++) place = this.#finder.startingIn(index, line);
    if (line.end === '' && !line.hasKeys) return place;
    const pieces = place ? null : this.#finder.piecesFrom(origin, line);
    const lasts = [
      place && !line.hasKeys ? place.last : whole.last,
      pieces && pieces.first <= whole.last + 1 ? pieces.last : 0,
    ];
    // An editor that draws may also draw the upper rows of its prompt again.
    const first = this.#promptRow?.old === Infinity ? origin : 0;
    return { first, last: Math.max(...lasts), prefix: this.#given.prompt, end: Infinity };
  }

  #nextPlace(from: number, line: TypedLine): Place | null {
    for (let index = from; index < this.#rows.all.length; index++) {
      const place = this.#placeAt(index, line);
      if (place) return place;
    }
    const pieces = this.#finder.piecesFrom(from, line);
    const above = pieces && pieces.first > from ? this.#rows.unclaimed(pieces.first - 1) : undefined;
    return pieces && above && this.#prompts.start(above.text) ? { ...pieces, first: pieces.first - 1 } : pieces;
  }

  #placeAt(index: number, line: TypedLine): Place | null {
    const place = this.#rows.unclaimed(index) ? this.#finder.startingIn(index, line) : null;
    const isWholeRow = line.end !== '' || line.hasKeys || this.#given.isFullScreen;
    return place && isWholeRow ? { ...place, end: Infinity } : place;
  }

  /** A line editor draws a line that was typed ahead when it gets to it, and draws a line again after a notice. */
  #findLaterEchoes(line: TypedLine): void {
    // Tab and Ctrl-L make it draw the line again, with whatever was in it before.
    if (line.end === '' && /[\t\f]/.test(line.keys))
      for (const [index, { text }] of this.#rows.all.entries())
        if (this.#prompts.start(text)) this.#rows.strike(this.#finder.lineFrom(index));

    for (let index = this.#echoes.get(line)?.last ?? 0; index < this.#rows.all.length; index++) {
      const place = this.#placeAt(index, line);
      if (!place) continue;
      const earlier = this.#echoes.get(line);
      const isAwaited = line.reader !== 'editor' && !(earlier && this.#prompts.resemble(earlier.prefix));
      if (isAwaited && this.#prompts.resemble(place.prefix)) this.#accept(line, place);
      else if (this.#given.isFullScreen || this.#prompts.has(place.prefix)) this.#rows.strike(place);
      else if (isAwaited && (place.prefix.trim() !== '' || this.#origin === null))
        this.#rows.doubt(place.first, place.last + 1);
    }
  }

  /** The start of a line behind a prompt is an echo, even if its rest is missing or garbled. */
  #findBrokenEchoes(): void {
    for (const [index, { text }] of this.#rows.all.entries()) {
      if (!this.#rows.unclaimed(index) || !this.#prompts.start(text)) continue;
      for (const line of this.#given.typed) {
        const place = this.#finder.brokenOffIn(index, line);
        if (place && this.#prompts.has(place.prefix)) this.#rows.strike(this.#finder.withLeftovers(place, line));
      }
    }
  }

  /** An empty line, a command recalled with Up or an abbreviation is known by its prompt, between its neighbours. */
  #findEchoesWithoutText(): void {
    const { typed } = this.#given;
    let from = 0;
    for (const [index, line] of typed.entries()) {
      if (!this.#echoes.has(line) && line.reader !== 'silent' && (line.end !== '' || line.hasKeys)) {
        if (caretForm(line) !== line.keys) this.#rows.strikeCarets(caretForm(line), from);
        const next = typed.slice(index + 1, index + MOST_UNSEEN_LINES).find((later) => this.#echoes.has(later));
        const between = this.#rows.all.slice(from, next && this.#echoes.get(next)?.first);
        let at = between.findIndex((row, offset) => this.#rows.unclaimed(from + offset) && this.#mayShow(row, line));
        // The kernel shows an empty line as just that, and so does fish within a command.
        if (at < 0 && line.keys === '' && line.end !== CTRL_C && (next || line.reader === 'kernel'))
          at = between.findIndex(({ text, start }) => start !== Infinity && text.slice(start) === '');
        if (at >= 0) this.#accept(line, this.#finder.lineFrom(from + at));
      }
      from = (this.#echoes.get(line)?.last ?? from - 1) + 1;
    }
  }

  #mayShow(row: OutputRow, line: TypedLine): boolean {
    const { reader, text, hasKeys, end } = line;
    const isEmpty = text === '' && !hasKeys;
    // A prompt with only the cursor behind it is the next one, unless an editor has yet to draw a later line there.
    const isDue = reader === 'editor' && text !== '' && !hasKeys && line !== this.#given.typed[0];
    const isBare = isEmpty || (end !== '' && this.#prompts.has(textLeftOfCursor(row)));
    if (row.cursor !== undefined && isBare && !isDue) return false;
    if (isEmpty && (this.#prompts.has(row.text) || isBarePrompt(row.text))) return true;
    return reader !== 'kernel' && (this.#prompts.start(row.text) || (hasKeys && looksLikeCommand(row.text)));
  }

  #accept(line: TypedLine, found: Place): Place {
    const place = line.reader === 'kernel' ? found : this.#finder.withLeftovers(found, line);
    const isPrompt = line.reader === 'editor' || line.reader === 'kernel' || this.#prompts.resemble(place.prefix);
    const output = this.#prompts.textBefore(place.prefix) ?? (isPrompt ? '' : place.prefix.trimEnd());
    this.#rows.strike(place, line === this.#given.typed[0] ? '' : output);
    if (isPrompt && output === '') this.#prompts.add(place.prefix);
    this.#echoes.set(line, place);
    return place;
  }

  #lacksEcho(): boolean {
    const [line] = this.#given.typed;
    if (!line || line.reader === 'busy' || line.reader === 'silent') return false;
    if (!this.#echoes.has(line)) return line.reader === 'kernel' ? line.text !== '' && !line.hasKeys : !this.#promptRow;
    const isUntouched = this.#promptRow?.old === Infinity && this.#promptRow.cursor !== undefined;
    return this.#isAtPrompt && isUntouched && line.end !== '' && line.text !== '';
  }
}
