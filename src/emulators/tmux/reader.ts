import type { Terminal } from '../../core/backend.ts';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { hangupError, OnptsError } from '../../core/errors.ts';
import { lastLine } from '../../core/text.ts';
import { answerOf, nonsenseError, type PaneModes, type ReadRequest, type Screen } from '../emulator.ts';
import { plainText, styledText, withoutControls } from '../text.ts';
import { rowsOfLines } from './lines.ts';
import type { TmuxServer } from './server.ts';

const FACTS = [
  'pane_width',
  'pane_height',
  'cursor_y',
  'cursor_x',
  'alternate_on',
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

  async read({ scrollback, ansi }: ReadRequest, waitOptions: WaitOptions): Promise<Screen> {
    const start = scrollback > MOST_ROWS ? '-' : String(-scrollback);
    const forms = ['-pN', '-pJ', ...(ansi ? ['-pJe'] : [])];
    const { facts, outputs } = await this.#look(
      forms.map((form) => ['capture-pane', form, '-S', start, '-t', this.#pane]),
      waitOptions,
    );
    const alternate = facts.alternate_on === 1;
    // tmux puts the main screen's history above the alternate screen.
    if (alternate && scrollback > 0 && facts.history_size > 0) return this.read({ scrollback: 0, ansi }, waitOptions);

    const [rows = [], joined = [], styled] = outputs;
    const rowsOf = rowsOfLines(joined.map(withoutControls), rows.map(withoutControls));
    if (!rowsOf || rows.length < facts.pane_height) throw nonsenseError(this.#subject);
    return {
      lines: rowsOf.map((own, index) => ({
        text: styled ? styledText(styled[index] ?? '') : plainText(joined[index] ?? ''),
        rows: own,
      })),
      columns: facts.pane_width,
      rows: facts.pane_height,
      // Before it wraps, the cursor stands beyond the last column.
      cursor: { row: facts.cursor_y, column: Math.min(facts.cursor_x, facts.pane_width - 1) },
      alternate,
      history: { rows: alternate ? 0 : facts.history_size, limit: facts.history_limit },
    };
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
    if (words.slice(0, 4).join(' ') !== `${this.#server.pid} ${this.#pane} ${this.#terminal.path} 0`)
      throw hangupError(this.#terminal.name);
    if (status !== 0) throw new OnptsError('EMULATOR_FAILED', `${this.#subject} failed: ${lastLine(stderr)}.`);
    const values = words.slice(4).map(Number);
    if (values.length !== FACTS.length || !values.every(Number.isInteger)) throw nonsenseError(this.#subject);
    return {
      facts: Object.fromEntries(FACTS.map((name, index) => [name, values[index]])) as Facts,
      outputs: outputs.map((output) => output.replace(/\n$/, '').split('\n')),
    };
  }
}
