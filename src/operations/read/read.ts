import type { Terminal } from '../../core/backend.ts';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { OnptsError, toReport, usageError, type ErrorReport } from '../../core/errors.ts';
import { ProcessTree } from '../../core/occupants.ts';
import { parseTarget, type Target } from '../../core/targets/target.ts';
import type { EmulatorName, Pane, ReadRequest, Screen } from '../../emulators/emulator.ts';
import { Panes } from '../../emulators/panes.ts';
import { plainText } from '../../emulators/text.ts';
import { onEachMachine, onHost, type Reach } from '../shared/fleet.ts';
import type { Machine } from '../shared/machine.ts';
import type { CommonOptions } from '../shared/options.ts';
import { isWaitFailure } from '../shared/plan.ts';

export interface ReadOptions extends CommonOptions {
  /** How many rows of history to put above the screen. */
  scrollback?: number | 'all';
  /** Keep the escape sequences that set colours and styles. */
  ansi?: boolean;
  /** Wait until a line matches. */
  until?: string | RegExp;
  /** Read every match of `cmd:`, `cwd:` or `file:`. */
  each?: boolean;
}

/** What one target shows. All that describes the screen is null if there is an `error`. */
export interface ReadResult {
  host: string | null;
  /** Null when the host failed before any of its terminals was known. */
  name: string | null;
  emulator: EmulatorName | null;
  /** Each line ends with a line feed. A blank screen has none. */
  text: string | null;
  columns: number | null;
  rows: number | null;
  /** Counted from 0 at the top left of the screen. Null also where the emulator does not tell. */
  cursor: { row: number; column: number } | null;
  /** Whether a full-screen program has the alternate screen up. Null also where the emulator does not tell. */
  alternate: boolean | null;
  error: ErrorReport | null;
}

const RESET = '\x1b[0m';

/** If any target fails it rejects, with every target's `ReadResult` as the error's `results`. */
export async function read(
  targetText: string | number,
  options: ReadOptions & Reach = {},
): Promise<{ results: ReadResult[] }> {
  const target = parseTarget(String(targetText));
  const { scrollback = 0 } = options;
  if (scrollback !== 'all' && !(Number.isInteger(scrollback) && scrollback >= 0))
    throw usageError('The scrollback must be a whole number that is not negative, or "all".');
  const look = await lookFor(options.until, {
    scrollback: scrollback === 'all' ? Infinity : scrollback,
    ansi: options.ansi,
  });

  const outcomes = await onEachMachine(options, (machine, local) => readOnMachine(machine, target, look, local));
  if (outcomes.length === 1 && outcomes[0]?.error) throw outcomes[0].error;
  const results = outcomes.flatMap(({ host, value, error }) => value ?? [failed(host, null, toReport(error))]);
  const failures = results.flatMap(({ error }) => error ?? []);
  const worst = failures.find(({ code }) => !isWaitFailure(code)) ?? failures[0];
  if (worst) throw Object.assign(new OnptsError(worst.code, worst.message), { results });
  return { results };
}

type Look = (pane: Pane, terminalName: string, waitOptions: WaitOptions) => Promise<Screen>;

async function lookFor(until: ReadOptions['until'], request: ReadRequest): Promise<Look> {
  if (until === undefined) return (pane, _, waitOptions) => pane.read(request, waitOptions);
  const pattern = new (await import('../shared/screen/pattern.ts')).Pattern('--until', until);
  const { waitForText } = await import('../shared/screen/shown-text.ts');
  return (pane, name, waitOptions) => waitForText(pane, name, pattern, { ...waitOptions, ...request });
}

async function readOnMachine(
  machine: Machine,
  target: Target,
  look: Look,
  options: ReadOptions,
): Promise<ReadResult[]> {
  const { each, onNotice } = options;
  const host = machine.host.name;
  const { access, terminals, missing } = await machine.resolve({ target, purpose: each ? 'each' : 'one', onNotice });
  const tree = new ProcessTree((await machine.backend.processes.scan({ terminals })).entries);
  const panes = new Panes(access, options);

  async function readOne(terminal: Terminal): Promise<ReadResult> {
    const pane = await panes.readable(terminal, tree);
    const screen = await look(pane, terminal.name, options);
    const { columns, rows, cursor, alternate } = screen;
    const text = textOf(screen);
    return { host, name: terminal.name, emulator: pane.emulator, text, columns, rows, cursor, alternate, error: null };
  }
  const failedOn = (name: string, error: unknown): ReadResult => {
    const { code, message } = toReport(error);
    return failed(host, name, { code, message: onHost(host, message) });
  };
  const results = terminals.map((terminal) =>
    readOne(terminal).catch((error: unknown) => failedOn(terminal.name, error)),
  );
  return [...(await Promise.all(results)), ...missing.map(({ name, error }) => failedOn(name, error))];
}

function textOf({ lines }: Screen): string {
  const end = lines.findLastIndex(({ text }) => plainText(text) !== '') + 1;
  const text = lines
    .slice(0, end)
    .map((line) => line.text)
    .join('\n');
  // A style that is still on would go on to colour the caller's own terminal.
  return text && `${text}${text.includes('\x1b') ? RESET : ''}\n`;
}

function failed(host: string | null, name: string | null, error: ErrorReport): ReadResult {
  return { host, name, emulator: null, text: null, columns: null, rows: null, cursor: null, alternate: null, error };
}
