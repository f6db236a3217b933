import type { Terminal } from '../../core/backend.ts';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { hangupError, OnptsError } from '../../core/errors.ts';
import { lastLine } from '../../core/text.ts';
import { answerOf, nonsenseError, type Line, type PaneModes, type ReadRequest, type Screen } from '../emulator.ts';
import { plainText, styledText, withoutControls } from '../text.ts';
import { rowsOfLines } from './lines.ts';
import type { TmuxServer } from './server.ts';

const FACTS = [
  'pane_width',
  'pane_height',
  'cursor_y',
  'cursor_x',
  'alternate_on',
  'alternate_saved_y',
  'alternate_saved_x',
  'history_size',
  'history_limit',
  'keypad_cursor_flag',
] as const;
type Facts = Record<(typeof FACTS)[number], number>;

/** tmux takes the first row to capture as an int. */
const MOST_ROWS = 2 ** 31 - 1;

/** Looks at one pane. Each look is one client, whose commands the server runs without reading the pane in between. */
export class TmuxReader {
  readonly #server: TmuxServer;
  readonly #pane: string;
  readonly #terminal: Terminal;
  readonly #subject: string;
  #wasAlternate = false;

  constructor(server: TmuxServer, pane: string, terminal: Terminal) {
    this.#server = server;
    this.#pane = pane;
    this.#terminal = terminal;
    this.#subject = `tmux (process ${server.pid})`;
  }

  async modes(waitOptions: WaitOptions): Promise<PaneModes> {
    const { facts } = await this.#look([], waitOptions);
    return { cursorKeys: facts.keypad_cursor_flag === 1 ? 'application' : 'normal' };
  }

  async read(request: ReadRequest, waitOptions: WaitOptions): Promise<Screen> {
    const forms = ['-p', '-pJ', ...(request.ansi ? ['-pJe'] : [])];
    // What to capture depends on which screen is up, and only the look itself tells that.
    for (;;) {
      const captures = capturesFor(request, this.#wasAlternate);
      const { facts, outputs } = await this.#look(
        captures.flatMap((range) => forms.map((form) => ['capture-pane', form, ...range, '-t', this.#pane])),
        waitOptions,
      );
      this.#wasAlternate = facts.alternate_on === 1;
      if (String(capturesFor(request, this.#wasAlternate)) !== String(captures)) continue;

      const parts = captures.map((_, index) =>
        this.#linesOf(outputs.slice(index * forms.length, (index + 1) * forms.length), facts.pane_width),
      );
      // Asked for a history that it lacks, tmux prints the screen's first row.
      const lines = parts.slice(facts.history_size === 0 ? -1 : 0).flat();
      const screen = { lines, ...describe(facts, request, parts.at(-1) ?? []) };
      // A hook of the user's may have printed something.
      const expected = screen.rows + Math.min(screen.history.rows, request.scrollback);
      if (lines.flatMap(({ rows }) => rows).length !== expected) throw nonsenseError(this.#subject);
      return screen;
    }
  }

  #linesOf([rows = [], joined = [], styled]: string[][], columns: number): Line[] {
    const padded = rows.map((row) => withoutControls(row).padEnd(columns));
    const rowsOf = rowsOfLines(joined.map(withoutControls), padded);
    if (!rowsOf || rows.length === 0) throw nonsenseError(this.#subject);
    return rowsOf.map((own, index) => ({
      text: styled ? styledText(styled[index] ?? '') : plainText(joined[index] ?? ''),
      rows: own,
    }));
  }

  /** The pane's facts, and the lines that each command prints. */
  async #look(commands: string[][], waitOptions: WaitOptions): Promise<{ facts: Facts; outputs: string[][] }> {
    const mark = `onpts-${Math.random().toString(36).slice(2)}`;
    const about = ['#{pid} #{pane_id} #{pane_tty} #{pane_dead}', ...FACTS.map((name) => `#{${name}}`)].join(' ');
    const script = [
      ...['display-message', '-p', '-t', this.#pane, about],
      ...commands.flatMap((command) => [';', 'display-message', '-p', mark, ';', ...command]),
    ];
    const { status, stdout, stderr } = await answerOf(this.#subject, waitOptions, (signal) =>
      this.#server.run(script, { signal }),
    );
    const [head = '', ...outputs] = stdout.toString().split(`${mark}\n`);
    const words = head.trimEnd().split(' ');
    if (status !== 0) throw new OnptsError('EMULATOR_FAILED', `${this.#subject} failed: ${lastLine(stderr)}.`);
    if (words.slice(0, 4).join(' ') !== `${this.#server.pid} ${this.#pane} ${this.#terminal.path} 0`)
      throw hangupError(this.#terminal.name);
    const values = words.slice(4).map(Number);
    if (values.length !== FACTS.length || !values.every(Number.isInteger)) throw nonsenseError(this.#subject);
    return {
      facts: Object.fromEntries(FACTS.map((name, index) => [name, values[index]])) as Facts,
      outputs: outputs.map((output) => output.replace(/\n$/, '').split('\n')),
    };
  }
}

/** The options of each capture-pane that it takes. tmux would put the main screen's history above the alternate screen. */
function capturesFor({ scrollback, main }: ReadRequest, alternate: boolean): string[][] {
  const start = ['-S', scrollback > MOST_ROWS ? '-' : String(-scrollback)];
  if (!alternate) return [start];
  if (!main) return [['-S', '0']];
  return [...(scrollback > 0 ? [[...start, '-E', '-1']] : []), ['-aq']];
}

/** `lastLines` are those of the last capture. */
function describe(facts: Facts, { main }: ReadRequest, lastLines: Line[]): Omit<Screen, 'lines'> {
  const isHidden = facts.alternate_on === 1 && main === true;
  const alternate = facts.alternate_on === 1 && !isHidden;
  // The hidden screen keeps its size when the pane's changes.
  const rows = isHidden ? lastLines.flatMap((line) => line.rows).length : facts.pane_height;
  const [row, column] = isHidden
    ? [facts.alternate_saved_y, facts.alternate_saved_x]
    : [facts.cursor_y, facts.cursor_x];
  return {
    columns: facts.pane_width,
    rows,
    // Before it wraps, the cursor stands beyond the last column. One that was not saved is beyond all rows.
    cursor: row < rows ? { row, column: Math.min(column, facts.pane_width - 1) } : null,
    alternate,
    history: { rows: alternate ? 0 : facts.history_size, limit: facts.history_limit },
  };
}
